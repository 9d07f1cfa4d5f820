import type { VNode } from 'preact'
import type { Chirp } from '../../../model/chirps.js'
import { tell } from '../../shared/dialog.js'
import { lazy } from '../../shared/lazy.js'
import { t } from '../../shared/words.js'
import { api } from '../session.js'

const Versions = lazy(async () => (await import('./versions.js')).Versions)
const People = lazy(async () => (await import('../people/people.js')).People)
const FollowButton = lazy(async () => (await import('../people/people.js')).FollowButton)

/** Ways to a chirp's earlier texts, and to who liked and reposted it. */
export function Particulars({
  chirp,
  withPeople,
}: {
  chirp: Chirp
  withPeople?: boolean
}): VNode | null {
  const { id, edited_at, like_count, repost_count } = chirp
  const people = (list: 'likes' | 'reposts') => (
    <People
      name={`${list} of ${id}`}
      load={(query, reading) => api.chirps[list](id, query, reading)}
      topics={[`marks:${id}`]}
      button={FollowButton}
      class="rows"
      empty={t('There is nobody now.')}
    />
  )
  const entries = [
    edited_at && { label: t('Edited'), title: t('Edit history'), content: <Versions id={id} /> },
    withPeople &&
      like_count && {
        label: t('{count, plural, one {# like} other {# likes}}', { count: like_count }),
        title: t('Liked by'),
        content: people('likes'),
      },
    withPeople &&
      repost_count && {
        label: t('{count, plural, one {# repost} other {# reposts}}', { count: repost_count }),
        title: t('Reposted by'),
        content: people('reposts'),
      },
  ].filter((entry) => !!entry)
  if (entries.length === 0) return null
  return (
    <p class="row particulars">
      {entries.map(({ label, title, content }) => (
        <button key={title} class="textual" onClick={() => tell(title, content)}>
          {label}
        </button>
      ))}
    </p>
  )
}
