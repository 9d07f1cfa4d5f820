import type { ModerationApi } from '../../client/index.js'
import { ask } from './dialog.js'
import { Check } from './fields.js'
import { toast } from './notices.js'

export function confirmSuspension(
  staff: ModerationApi,
  { id, handle }: { id: number; handle: string },
  onSuspended: (hidden: boolean) => unknown,
): void {
  ask({
    title: `Suspend @${handle}?`,
    content: (
      <>
        <p>They are locked out at once, until they are restored.</p>
        <Check name="hide" label="Also hide all that they have posted, until then" />
      </>
    ),
    submit: 'Suspend',
    danger: true,
    async action({ text }) {
      const hide = text('hide') !== ''
      await staff.suspend(id, { hide })
      await onSuspended(hide)
      toast(`@${handle} is suspended.`)
    },
  })
}
