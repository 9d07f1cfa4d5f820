import type { VNode } from 'preact'
import { MAX_REASON_LENGTH } from '../../model/bounds.js'
import { ask } from './dialog.js'
import { nullIfMissing } from './failure.js'
import { Field } from './fields.js'
import { IconButton } from './icon.js'
import { t } from './words.js'

// prettier-ignore
export const DELETING = {
  account: { label: t('Delete account'), question: t('Delete this account?'), done: t('The account is deleted.') },
  chirp: { label: t('Delete this chirp'), question: t('Delete this chirp?'), done: t('The chirp is deleted.') },
  group: { label: t('Delete this group'), question: t('Delete this group?'), done: t('The group is deleted.') },
  image: { label: t('Delete this image'), question: t('Delete this image?'), done: t('The image is deleted.') },
  invitation: { label: t('Delete this invitation'), question: t('Delete this invitation?'), done: t('The invitation is deleted.') },
  rule: { label: t('Delete this rule'), question: t('Delete this rule?'), done: t('The rule is deleted.') },
  token: { label: t('Delete this token'), question: t('Delete this token?'), done: t('The token is deleted.') },
  webhook: { label: t('Delete this webhook'), question: t('Delete this webhook?'), done: t('The webhook is deleted.') },
}

interface DeleteProps {
  noun: keyof typeof DELETING
  /** Shown when asking, so that there is no doubt which one is meant. */
  excerpt: string
  /** For a moderator, removing what is someone else's. */
  asksReason?: boolean
  remove: (reason?: string) => Promise<void>
  onDeleted?: () => void
}

export const REASON_FIELD = (
  <Field
    name="reason"
    label={t('Reason')}
    hint={t('The member will see this reason.')}
    maxLength={MAX_REASON_LENGTH}
  />
)

/** A thing that turns out to be gone already counts as deleted. */
export function askToDelete({ noun, excerpt, asksReason, remove, onDeleted }: DeleteProps): void {
  ask({
    title: DELETING[noun].question,
    content: (
      <>
        <blockquote class="prose">{excerpt}</blockquote>
        {asksReason && REASON_FIELD}
      </>
    ),
    submit: t('Delete'),
    danger: true,
    action: ({ optional }) => remove(optional('reason')).catch(nullIfMissing).then(onDeleted),
    done: DELETING[noun].done,
  })
}

export function DeleteButton(props: DeleteProps): VNode {
  const { label } = DELETING[props.noun]
  return <IconButton label={label} icon="trash" size={17} onClick={() => askToDelete(props)} />
}
