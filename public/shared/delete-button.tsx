import type { VNode } from 'preact'
import { MAX_REASON_LENGTH } from '../../model/bounds.js'
import { ask } from './dialog.js'
import { nullIfMissing } from './failure.js'
import { Field } from './fields.js'
import { IconButton } from './icon.js'
import { toast } from './notices.js'
import { t } from './words.js'

interface DeleteProps {
  noun: string
  /** Shown when asking, so that there is no doubt which one is meant. */
  excerpt: string
  /** For a moderator, removing what is someone else's. */
  asksReason?: boolean
  remove: (reason?: string) => Promise<void>
  onDeleted?: () => void
}

export function ReasonField(): VNode {
  return (
    <Field
      name="reason"
      label={t('Reason')}
      hint={t('The member is told it.')}
      maxLength={MAX_REASON_LENGTH}
    />
  )
}

/** A thing that turns out to be gone already counts as deleted. */
export function askToDelete({ noun, excerpt, asksReason, remove, onDeleted }: DeleteProps): void {
  ask({
    title: `Delete this ${noun}?`,
    content: (
      <>
        <blockquote class="prose">{excerpt}</blockquote>
        {asksReason && <ReasonField />}
      </>
    ),
    submit: t('Delete'),
    danger: true,
    async action({ text }) {
      await remove(text('reason') || undefined).catch(nullIfMissing)
      onDeleted?.()
      toast(`The ${noun} is deleted.`)
    },
  })
}

export function DeleteButton(props: DeleteProps): VNode {
  const label = `Delete this ${props.noun}`
  return <IconButton label={label} icon="trash" size={17} onClick={() => askToDelete(props)} />
}
