import type { VNode } from 'preact'
import type { Chirp } from '../../../model/chirps.js'
import { tell } from '../../shared/dialog.js'
import { lazy } from '../../shared/lazy.js'
import { t } from '../../shared/words.js'
import { api } from '../session.js'

const Versions = lazy(async () => (await import('./versions.js')).Versions)
const People = lazy(async () => (await import('../people/people.js')).People)
const FollowButton = lazy(async () => (await import('../people/people.js')).FollowButton)

type Props = { chirp: Chirp; withPeople?: boolean }

/** Ways to a chirp's earlier texts, and to who liked and reposted it. */
export function Particulars({ chirp, withPeople }: Props): VNode | null {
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
  const way = (label: string, title: string, content: VNode) => (
    <button class="textual" onClick={() => tell(title, content)}>
      {label}
    </button>
  )
  const [likes, reposts] = withPeople ? [like_count, repost_count] : [0, 0]
  if (!edited_at && likes + reposts === 0) return null

  const liked = t('{count, plural, one {# like} other {# likes}}', { count: likes })
  const reposted = t('{count, plural, one {# repost} other {# reposts}}', { count: reposts })
  return (
    <p class="row particulars">
      {edited_at && way(t('Edited'), t('Edit history'), <Versions id={id} />)}
      {likes > 0 && way(liked, t('Liked by'), people('likes'))}
      {reposts > 0 && way(reposted, t('Reposted by'), people('reposts'))}
    </p>
  )
}
