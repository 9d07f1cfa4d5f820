import type { ModerationApi } from '../../client/index.js'
import { ReasonField } from './delete-button.js'
import { ask } from './dialog.js'
import { Check, Choice } from './fields.js'
import { toast } from './notices.js'

const LENGTHS = {
  open: 'Until they are restored',
  '1d': 'A day',
  '3d': 'Three days',
  '7d': 'A week',
  '30d': '30 days',
}

export function confirmSuspension(
  staff: ModerationApi,
  { id, handle }: { id: number; handle: string },
  onSuspended?: () => unknown,
): void {
  ask({
    title: `Suspend @${handle}?`,
    content: (
      <>
        <p>They are locked out at once.</p>
        <Choice name="length" label="For how long" options={LENGTHS} />
        <ReasonField />
        <Check name="hide" label="Also hide all that they have posted, until then" />
      </>
    ),
    submit: 'Suspend',
    danger: true,
    async action({ text }) {
      // Never `false`, which would show again one whom someone else has hidden meanwhile.
      await staff.suspend(id, {
        hide: text('hide') !== '' || undefined,
        expires_in: 86_400 * parseInt(text('length')) || undefined,
        reason: text('reason') || undefined,
      })
      await onSuspended?.()
      toast(`@${handle} is suspended.`)
    },
  })
}
