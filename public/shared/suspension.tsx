import type { ModerationApi } from '../../client/index.js'
import { ask } from './dialog.js'
import { Check } from './fields.js'
import { toast } from './notices.js'

export function confirmSuspension(
  staff: ModerationApi,
  { id, handle }: { id: number; handle: string },
  onSuspended?: () => unknown,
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
      // Never `false`, which would show again one whom someone else has hidden meanwhile.
      await staff.suspend(id, { hide: text('hide') !== '' || undefined })
      await onSuspended?.()
      toast(`@${handle} is suspended.`)
    },
  })
}
