import type { ModerationApi } from '../../client/index.js'
import { ask, closeDialog } from './dialog.js'
import { Check } from './fields.js'
import { toast } from './notices.js'

/** It asks only if there is something to choose. */
export async function announce(staff: ModerationApi, id: number, hasMail: boolean): Promise<void> {
  async function pin(mail: boolean) {
    await staff.announce(id, { mail })
    toast(mail ? 'It is pinned for everyone, and will be mailed.' : 'It is pinned for everyone.')
  }
  if (!hasMail) return pin(false).then(closeDialog)
  ask({
    title: 'Announce this chirp?',
    content: (
      <>
        <p>It is pinned for everyone, and every member is notified.</p>
        <Check name="mail" label="Also mail it to every confirmed address" />
      </>
    ),
    submit: 'Announce',
    action: ({ text }) => pin(text('mail') !== ''),
  })
}

export async function unannounce(staff: ModerationApi, id: number): Promise<void> {
  await staff.unannounce(id)
  closeDialog()
  toast('It is no longer an announcement.')
}
