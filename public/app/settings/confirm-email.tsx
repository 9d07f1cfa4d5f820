import type { VNode } from 'preact'
import { ActionButton } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { rich, t } from '../../shared/words.js'
import { api, member } from '../session.js'
import { site } from '../site.js'
import { patchMember } from '../store/store.js'

async function askForLink() {
  // It may have been confirmed elsewhere, and then no link is sent.
  const me = await api.me.get()
  patchMember(me)
  if (!me.email_confirmed) await api.security.askForConfirmation()
  toast(
    me.email_confirmed
      ? t('Your email is confirmed already.')
      : t('A link will be mailed to {email}.', { email: me.email }),
  )
}

export function ConfirmEmail(): VNode | null {
  const me = member.value
  if (!site().mail || me?.email_confirmed !== false) return null
  return (
    <div class="row">
      <p class="soft prose">
        {rich('To get news by mail, confirm your email: open the link sent to {email}.', {
          email: <bdi>{me.email}</bdi>,
        })}
      </p>
      <ActionButton action={askForLink}>{t('Send the link again')}</ActionButton>
    </div>
  )
}
