import type { VNode } from 'preact'
import { HANDLE_PATTERN } from '../../../model/bounds.js'
import type { ManagedChanges, ManagedUser } from '../../../model/users.js'
import { askToDelete } from '../../shared/delete-button.js'
import { ask, MenuAction, tell } from '../../shared/dialog.js'
import { Field } from '../../shared/fields.js'
import { ActionButton, Secret } from '../../shared/form.js'
import { t } from '../../shared/words.js'
import { operator, savedSettings } from '../api.js'
import { ACTS } from './acts.js'

export function MemberMenu({ user }: { user: ManagedUser }): VNode {
  const hasPasswords = savedSettings().data?.values.password_login
  const { id, is_moderator, is_admin, has_left } = user
  const handle = `@${user.handle}`
  const update = (changes: ManagedChanges) => operator.users.update(id, changes)
  const change = (label: string, changes: ManagedChanges) => (
    <MenuAction action={() => update(changes)}>{label}</MenuAction>
  )
  const confirm = (submit: string, text: string, changes: ManagedChanges) => (
    <button onClick={() => ask({ title: handle, text, submit, action: () => update(changes) })}>
      {submit}
    </button>
  )
  const powers = t(
    'They can then do all that you can here, with their own login. That includes downloading a backup of everything.',
  )
  const loss = is_admin
    ? t('Their login will no longer open this console.')
    : t('They will no longer see reports, or act on them.')

  const correctEmail = () =>
    ask({
      title: t('Change {handle}’s email', { handle }),
      content: (
        <Field
          name="email"
          label={t('Email')}
          hint={hasPasswords ? t('Whoever reads mail there can reset their password.') : undefined}
          inputMode="email"
          defaultValue={user.email}
          required
        />
      ),
      submit: t('Change email'),
      action: ({ texts }) => update(texts('email')),
    })

  async function showResetLink() {
    const { href } = new URL((await operator.users.resetLink(id)).url, location.href)
    tell(
      t('A link for {handle}', { handle }),
      <Secret label={t('Pass this on privately. It works once, for an hour.')} value={href} />,
    )
  }
  const rename = () =>
    ask({
      title: t('Rename {handle}', { handle }),
      content: (
        <Field
          name="handle"
          label={t('Handle')}
          hint={t('Any handle that nobody has, even “admin”.')}
          pattern={HANDLE_PATTERN}
          defaultValue={user.handle}
          required
        />
      ),
      submit: t('Rename'),
      action: ({ texts }) => update(texts('handle')),
    })
  const clear = () =>
    ask({
      title: t('Clear {handle}’s authenticator?', { handle }),
      text: t(
        'They can then log in without a code. Make sure that the request really comes from them.',
      ),
      submit: t('Clear'),
      danger: true,
      action: () => operator.users.clearAuthenticator(id),
    })
  const remove = () =>
    askToDelete({
      noun: 'account',
      excerpt: t('{handle}, and all that they posted. This cannot be undone.', { handle }),
      remove: () => operator.users.delete(id),
    })

  return (
    <div class="menu">
      <p class="soft">{t('Their id is {id}.', { id })}</p>
      {!is_moderator && !has_left && change(t('Make a moderator'), { is_moderator: true })}
      {is_admin && confirm(t('Make only a moderator'), loss, { is_admin: false })}
      {!is_admin && !has_left && confirm(t('Make an administrator'), powers, { is_admin: true })}
      {is_moderator && confirm(t('Make an ordinary member'), loss, { is_moderator: false })}
      <button onClick={correctEmail}>{t('Change email')}</button>
      <button onClick={rename}>{t('Change handle')}</button>
      {!has_left && (
        <ActionButton action={showResetLink}>
          {hasPasswords ? t('Get a reset link') : t('Get a link to sign on')}
        </ActionButton>
      )}
      {!has_left && hasPasswords && (
        <button onClick={() => confirmPasswordReset(id, handle)}>{t('Reset password')}</button>
      )}
      {user.has_authenticator && <button onClick={clear}>{t('Clear authenticator')}</button>}
      {user.avatar_url && (
        <MenuAction action={() => operator.moderation.removeAvatar(id)}>
          {t('Remove avatar')}
        </MenuAction>
      )}
      {has_left
        ? change(t('Let back in'), { has_left: false })
        : confirm(...ACTS.mark_left, { has_left: true })}
      <button class="danger" onClick={remove}>
        {t('Delete account')}
      </button>
    </div>
  )
}

function confirmPasswordReset(id: number, handle: string) {
  ask({
    title: t('Reset {handle}’s password?', { handle }),
    text: t('Their sessions and API tokens end. You get a new password to pass on.'),
    submit: t('Reset password'),
    danger: true,
    async action() {
      const { password } = await operator.users.resetPassword(id)
      tell(
        t('{handle}’s new password', { handle }),
        <Secret label={t('Pass this on privately.')} value={password} />,
      )
    },
  })
}
