import type { ComponentChildren, VNode } from 'preact'
import type { ModerationApi, Profile } from '../../client/index.js'
import { REASON_FIELD } from './delete-button.js'
import { ask } from './dialog.js'
import { Check, Choice } from './fields.js'
import { formatMoment } from './time.js'
import { rich, t } from './words.js'

export const LENGTHS = {
  open: t('Until they are restored'),
  '1d': t('For a day'),
  '3d': t('For three days'),
  '7d': t('For a week'),
  '30d': t('For 30 days'),
}

/** Takes a key of `LENGTHS`. */
export const secondsOf = (length: string): number | undefined =>
  86_400 * parseInt(length) || undefined

export function Terms({ until, reason }: NonNullable<Profile['suspension']>): VNode {
  const badge = (it: ComponentChildren) => <span class="badge amber">{it}</span>
  return (
    <p class="prose">
      {until
        ? rich('<badge>Suspended</badge> until {time}.', { badge, time: formatMoment(until) })
        : rich('<badge>Suspended</badge> with no end date.', { badge })}{' '}
      {reason && rich('Reason: {reason}', { reason: <bdi>{reason}</bdi> })}
    </p>
  )
}

/** It shortens a suspension only if it has shown that one. */
export function confirmSuspension(
  staff: ModerationApi,
  { id, suspension, ...member }: Pick<Profile, 'id' | 'handle' | 'suspension'>,
  onSuspended?: () => unknown,
): void {
  const handle = `@${member.handle}`
  ask({
    title: suspension
      ? t('Change {handle}’s suspension?', { handle })
      : t('Suspend {handle}?', { handle }),
    content: (
      <>
        {suspension ? <Terms {...suspension} /> : <p>{t('They are locked out at once.')}</p>}
        <Choice name="length" label={t('For how long, from now')} options={LENGTHS} />
        {REASON_FIELD}
        <Check name="hide" label={t('Also hide all that they have posted, until then')} />
      </>
    ),
    submit: t('Suspend'),
    danger: true,
    async action({ text, has, optional }) {
      // Never `false`, which would show again one whom someone else has hidden meanwhile.
      await staff.suspend(id, {
        hide: has('hide') || undefined,
        expires_in: secondsOf(text('length')),
        shorten: !!suspension,
        reason: optional('reason'),
      })
      await onSuspended?.()
    },
    done: t('{handle} is suspended.', { handle }),
  })
}
