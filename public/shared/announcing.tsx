import type { ModerationApi } from '../../client/index.js'
import { ask, closeDialog } from './dialog.js'
import { Check } from './fields.js'
import { toast } from './notices.js'
import { t } from './words.js'

/** It asks only if there is something to choose. */
export async function announce(staff: ModerationApi, id: number, hasMail: boolean): Promise<void> {
  async function pin(mail: boolean) {
    const { mailed_to } = await staff.announce(id, { mail })
    if (!mail) return toast(t('It is pinned for everyone.'))
    toast(
      mailed_to
        ? t(
            'It is pinned for everyone, and will be mailed to {count, plural, one {# member} other {# members}}.',
            { count: mailed_to },
          )
        : t('It is pinned for everyone, and was mailed before.'),
    )
  }
  if (!hasMail) return pin(false).then(closeDialog)
  const { members, unconfirmed } = await staff.mailReach()
  ask({
    title: t('Announce this chirp?'),
    text: t('It is pinned for everyone, and every member is notified.'),
    content: (
      <>
        {members > 0 ? (
          <Check
            name="mail"
            label={t('Also mail it to {count, plural, one {# member} other {# members}}', {
              count: members,
            })}
          />
        ) : (
          <p>{t('There is nobody to mail it to.')}</p>
        )}
        {unconfirmed > 0 && (
          <p class="soft">
            {t(
              '{count, plural, one {# member} other {# members}} cannot be mailed until they confirm their email.',
              { count: unconfirmed },
            )}
          </p>
        )}
      </>
    ),
    submit: t('Announce'),
    action: ({ has }) => pin(has('mail')),
  })
}

export async function unannounce(staff: ModerationApi, id: number): Promise<void> {
  await staff.unannounce(id)
  closeDialog()
  toast(t('It is no longer an announcement.'))
}
