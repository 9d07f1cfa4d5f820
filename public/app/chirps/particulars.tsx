import type { VNode } from 'preact'
import type { Chirp } from '../../../model/chirps.js'
import { tell } from '../../shared/dialog.js'
import { lazy } from '../../shared/lazy.js'
import { Loaded } from '../../shared/loaded.js'
import { pageQuery } from '../../shared/query.js'
import { Ago } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { api } from '../session.js'
import { ChirpBody } from './chirp-body.js'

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

function Versions({ id }: { id: number }) {
  const history = pageQuery(`history of ${id}`, (reading) => api.chirps.history(id, reading), [
    `chirp:${id}`,
  ])
  return (
    <Loaded from={history}>
      {(versions) => (
        <ol class="stack tight">
          {[...versions].reverse().map((version, age) => (
            <li key={version.created_at}>
              <p class="soft">
                {age === 0
                  ? t('version|Latest')
                  : age === versions.length - 1
                    ? t('version|Original')
                    : t('version|Earlier')}{' '}
                · <Ago at={version.created_at} />
              </p>
              <blockquote>
                <ChirpBody chirp={version} whole />
              </blockquote>
            </li>
          ))}
        </ol>
      )}
    </Loaded>
  )
}
