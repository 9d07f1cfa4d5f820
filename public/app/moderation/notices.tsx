// What the staff have told the member, or everyone.
import type { VNode } from 'preact'
import type { Announcement } from '../../../model/moderation.js'
import { ActionButton } from '../../shared/form.js'
import { pageQuery } from '../../shared/kept-queries.js'
import type { Query } from '../../shared/query.js'
import { Ago } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { api, member } from '../session.js'
import { keepChirp } from '../store/store.js'

/** What moderators have told the member. */
export function Notices(): VNode[] {
  const told = pageQuery('notices', (reading) => api.me.notices({}, reading), ['account']).data
  return (told?.items ?? []).map(({ id, text, created_at }) => (
    <div key={id} class="problem row">
      <p class="grow prose">
        {text} · <Ago at={created_at} />
      </p>
      <ActionButton action={() => api.me.dismissNotice(id)}>{t('notice|Dismiss')}</ActionButton>
    </div>
  ))
}

/** Whether the member may act on this account, or what it posts. Only an administrator acts on a moderator. */
export function mayModerate(userId: number): boolean {
  const me = member.value
  if (!me?.is_moderator || me.id === userId) return false
  if (me.is_admin) return true
  return (
    pageQuery('staff', api.users.staff, ['people']).data?.every((it) => it.id !== userId) ?? false
  )
}

export const announcements = (): Query<(Omit<Announcement, 'chirp'> & { chirpId: number })[]> =>
  pageQuery(
    'announcements',
    async (reading) =>
      (await api.notifications.announcements(reading)).map(({ chirp, ...it }) => ({
        ...it,
        chirpId: keepChirp(chirp, reading),
      })),
    ['announcements', 'account'],
  )
