import type { VNode } from 'preact'
import { useLocation, useRoute } from 'preact-iso'
import type { Chirp } from '../../../model/chirps.js'
import { nullIfMissing } from '../../shared/failure.js'
import { Page } from '../../shared/page.js'
import { Loaded, useResource } from '../../shared/resource.js'
import { ChirpCard } from '../chirps/chirp-card.js'
import { Composer } from '../chirps/composer.js'
import { Feed } from '../chirps/feed.js'
import { noteChirps, useLatest } from '../chirps/latest.js'
import { chirpPath, loginPath } from '../paths.js'
import { api, member } from '../session.js'
import { MissingPage } from './missing.js'

export function ThreadPage(): VNode {
  const { id = '' } = useRoute().params
  if (!/^[1-9]\d{0,14}$/.test(id)) return <MissingPage />
  return (
    <Page title="Thread">
      <Thread key={id} id={Number(id)} />
    </Page>
  )
}

async function find(id: number | null | undefined) {
  const chirp = id ? await api.chirps.get(id).catch(nullIfMissing) : null
  if (chirp) noteChirps([chirp])
  return chirp
}

function Thread({ id }: { id: number }) {
  const { url, query } = useLocation()
  const latest = useLatest()
  const thread = useResource(async () => {
    const chirp = await find(id)
    return { chirp, parent: await find(chirp?.reply_to_id) }
  }, `thread ${id}`)

  const me = member.value
  const composer = (onPosted: (chirp: Chirp) => void) =>
    me ? (
      <Composer authorId={me.id} replyToId={id} focused={'reply' in query} onPosted={onPosted} />
    ) : (
      <p class="aside">
        <a href={loginPath(url)}>Log in to reply</a>
      </p>
    )

  return (
    <Loaded from={thread}>
      {(found) => {
        const chirp = found.chirp && latest(found.chirp)
        const parent = found.parent && latest(found.parent)
        const parentId = found.chirp?.reply_to_id
        return (
          <>
            {parent && <ChirpCard chirp={parent} />}
            {parentId && !parent && (
              <p class="aside gone">
                This answers a chirp that is gone.{' '}
                <a href={chirpPath(parentId)}>See all the replies to it</a>
              </p>
            )}
            {chirp ? (
              <ChirpCard chirp={chirp} featured underParent />
            ) : (
              <p class="aside gone">This chirp was deleted, or never existed.</p>
            )}
            <Feed
              name={`replies ${id}`}
              replies
              load={async (page, options) =>
                (await api.chirps.replies(id, page, options).catch(nullIfMissing)) ?? { items: [] }
              }
              mayHold={(it) => it.reply_to_id === id}
              composer={chirp ? composer : undefined}
              empty={<p class="aside soft">No replies{chirp && ' yet'}.</p>}
            />
          </>
        )
      }}
    </Loaded>
  )
}
