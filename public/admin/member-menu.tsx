import type { VNode } from 'preact'
import { HANDLE_PATTERN } from '../../model/bounds.js'
import type { ManagedUser } from '../../model/users.js'
import { CopyButton } from '../shared/copy-button.js'
import { askToDelete } from '../shared/delete-button.js'
import { ask, closeDialog, openDialog, tell } from '../shared/dialog.js'
import { Field } from '../shared/fields.js'
import { ActionButton, Secret } from '../shared/form.js'
import { operator } from './api.js'

export interface MemberProps {
  user: ManagedUser
  onChange: (user: ManagedUser) => void
  onDeleted: () => void
}

export function MemberMenu({ user, onChange, onDeleted }: MemberProps): VNode {
  const { id, handle, is_moderator } = user
  const show = (changes: Partial<ManagedUser>) => (onChange({ ...user, ...changes }), closeDialog())

  async function showResetLink() {
    const { href } = new URL((await operator.users.resetLink(id)).url, location.href)
    tell(
      `A reset link for @${handle}`,
      <>
        <Secret label="Pass this on privately. It works once, for an hour." value={href} />
        <CopyButton text={href} label="Copy link" />
      </>,
    )
  }
  const rename = () =>
    ask({
      title: `Rename @${handle}`,
      content: (
        <Field
          name="handle"
          label="Handle"
          hint="Any that is free, such as admin."
          pattern={HANDLE_PATTERN}
          defaultValue={handle}
          required
        />
      ),
      submit: 'Rename',
      action: ({ text }) => operator.users.update(id, { handle: text('handle') }).then(show),
    })
  const clear = () =>
    ask({
      title: `Clear @${handle}’s authenticator?`,
      content: <p>Their password alone will then let them in. Be sure that it is they who ask.</p>,
      submit: 'Clear',
      danger: true,
      action: () =>
        operator.users.clearAuthenticator(id).then(() => show({ has_authenticator: false })),
    })
  const remove = () =>
    askToDelete({
      noun: 'account',
      excerpt: `@${handle}, and all that they posted. This cannot be undone.`,
      remove: () => operator.users.delete(id),
      onDeleted,
    })

  return (
    <div class="menu">
      <ActionButton
        action={() => operator.users.update(id, { is_moderator: !is_moderator }).then(show)}
      >
        {is_moderator ? 'Make an ordinary member' : 'Make a moderator'}
      </ActionButton>
      <button onClick={rename}>Change handle</button>
      <ActionButton action={showResetLink}>Get a reset link</ActionButton>
      <button onClick={() => confirmPasswordReset(user)}>Reset password</button>
      {user.has_authenticator && <button onClick={clear}>Clear authenticator</button>}
      {user.avatar_url && (
        <ActionButton
          action={() => operator.moderation.removeAvatar(id).then(() => show({ avatar_url: null }))}
        >
          Remove avatar
        </ActionButton>
      )}
      <button class="danger" onClick={remove}>
        Delete account
      </button>
    </div>
  )
}

function confirmPasswordReset({ id, handle }: ManagedUser) {
  ask({
    title: `Reset @${handle}’s password?`,
    content: <p>Their sessions and API tokens end. You get a new password to pass on.</p>,
    submit: 'Reset password',
    danger: true,
    async action() {
      const { password } = await operator.users.resetPassword(id)
      openDialog(
        `@${handle}’s new password`,
        <>
          <Secret label="Pass this on privately." value={password} />
          <button onClick={closeDialog}>Done</button>
        </>,
      )
    },
  })
}
