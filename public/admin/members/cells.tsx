import type { VNode } from 'preact'
import { isSuspended } from '../../../model/suspensions.js'
import type { ManagedUser } from '../../../model/users.js'
import { Avatar } from '../../shared/bird.js'
import { tell } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { confirmSuspension, Terms } from '../../shared/suspension.js'
import { Ago, formatDay } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { hasMail, operator } from '../api.js'
import { MemberMenu } from './menu.js'

export function MemberCells({ user }: { user: ManagedUser }): VNode {
  const menu = <MemberMenu user={user} />
  const suspended = isSuspended(user)
  async function toggleSuspension() {
    if (suspended) await operator.users.unsuspend(user.id)
    else confirmSuspension(operator.moderation, user)
  }
  return (
    <>
      <th scope="row">
        <p class="row">
          <Avatar {...user} />
          <strong dir="ltr">@{user.handle}</strong> <bdi>{user.display_name}</bdi>
          {user.is_chirpy_red && <span class="badge red">{t('short for the paid plan|Red')}</span>}
          {user.has_left && <span class="badge">{t('Has left')}</span>}
          {user.hidden && <span class="badge amber">{t('Hidden')}</span>}
          {hasMail() && !user.email_confirmed && (
            <span class="badge amber">{t('Email not confirmed')}</span>
          )}
          {user.is_moderator && (
            <span class="badge">{user.is_admin ? t('Administrator') : t('Moderator')}</span>
          )}
          {user.is_admin && !user.has_authenticator && (
            <span class="badge amber">{t('No authenticator')}</span>
          )}
        </p>
        {suspended && <Terms until={user.suspended_until} reason={user.suspension_reason ?? ''} />}
      </th>
      <td>
        <bdi>{user.email}</bdi>
      </td>
      <td data-label={t('date|Joined')}>{formatDay(user.created_at)}</td>
      <td data-label={t('Last here')}>
        {user.last_seen_at ? <Ago at={user.last_seen_at} /> : t('last here|Never')}
      </td>
      <td>
        <a href={`/admin/content?author=${user.id}`}>
          {t('{count, plural, one {# chirp} other {# chirps}}', { count: user.chirp_count })}
        </a>
      </td>
      <td>
        <button aria-haspopup="dialog" onClick={() => tell(`@${user.handle}`, menu)}>
          {t('Manage')}
        </button>{' '}
        <ActionButton class={suspended ? undefined : 'danger'} action={toggleSuspension}>
          {suspended ? t('Restore') : t('Suspend')}
        </ActionButton>
      </td>
    </>
  )
}
