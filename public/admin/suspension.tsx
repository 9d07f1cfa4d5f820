import { ask } from '../shared/dialog.js'
import { toast } from '../shared/notices.js'
import { operator } from './api.js'

export function confirmSuspension(
  { id, handle }: { id: number; handle: string },
  onSuspended: () => unknown,
): void {
  ask({
    title: `Suspend @${handle}?`,
    content: <p>They are locked out at once, until you restore them under Members.</p>,
    submit: 'Suspend',
    danger: true,
    async action() {
      await operator.users.suspend(id)
      await onSuspended()
      toast(`@${handle} is suspended.`)
    },
  })
}
