import type { ModerationApi } from '../../client/index.js'
import { counted } from './counted.js'
import { ask, closeDialog } from './dialog.js'
import { Check } from './fields.js'
import { toast } from './notices.js'
import { t } from './words.js'

/** It asks only if there is something to choose. */
export async function announce(staff: ModerationApi, id: number, hasMail: boolean): Promise<void> {
  async function pin(mail: boolean) {
    const { mailed_to } = await staff.announce(id, { mail })
    const mailing = mailed_to
      ? `, and will be mailed to ${counted(mailed_to, 'member')}`
      : ', and was mailed before'
    toast(`It is pinned for everyone${mail ? mailing : ''}.`)
  }
  if (!hasMail) return pin(false).then(closeDialog)
  const { members, unconfirmed } = await staff.mailReach()
  ask({
    title: t('Announce this chirp?'),
    content: (
      <>
        <p>{t('It is pinned for everyone, and every member is notified.')}</p>
        {members > 0 ? (
          <Check name="mail" label={`Also mail it to ${counted(members, 'member')}`} />
        ) : (
          <p>{t('There is nobody to mail it to.')}</p>
        )}
        {unconfirmed > 0 && (
          <p class="soft">
            {counted(unconfirmed, 'member')} cannot be mailed until they confirm their email.
          </p>
        )}
      </>
    ),
    submit: t('Announce'),
    action: ({ text }) => pin(text('mail') !== ''),
  })
}

export async function unannounce(staff: ModerationApi, id: number): Promise<void> {
  await staff.unannounce(id)
  closeDialog()
  toast(t('It is no longer an announcement.'))
}
