import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import type { Chirp } from '../../../model/chirps.js'
import { Avatar } from '../../shared/bird.js'
import { counted } from '../../shared/counted.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { ActionButton } from '../../shared/form.js'
import { Icon } from '../../shared/icon.js'
import { Ago } from '../../shared/time.js'
import { chirpPath, loginPath } from '../paths.js'
import { Name } from '../people/name.js'
import { ReportButton } from '../report.js'
import { api, member } from '../session.js'
import { noteChirps, noteDeletion } from './latest.js'
import { RichText } from './rich-text.js'

interface CardProps {
  chirp: Chirp
  /** Whether the chirp that this one answers is already on the page. */
  underParent?: boolean
  featured?: boolean
}

export function ChirpCard({ chirp, underParent, featured }: CardProps): VNode {
  const { id, author_id, reply_to_id, reply_count } = chirp
  return (
    <article class={featured ? 'chirp featured' : 'chirp'}>
      <Avatar id={author_id} />
      <div class="bubble">
        <header>
          <Name of={chirp.author} />
          <a class="soft" href={chirpPath(id)}>
            <Ago at={chirp.created_at} />
          </a>
        </header>
        <RichText text={chirp.body} mentions={chirp.mentions ?? []} />
        <footer>
          <a
            class="button quiet"
            href={`${chirpPath(id)}?reply`}
            aria-label={`Reply, ${counted(reply_count, 'reply', 'replies')}`}
          >
            <Icon name="reply" size={17} /> {reply_count || ''}
          </a>
          <LikeButton chirp={chirp} />
          {reply_to_id && !underParent && (
            <a class="button quiet" href={chirpPath(reply_to_id)}>
              <Icon name="up" size={15} /> In reply to…
            </a>
          )}
          <span class="grow" />
          {member.value?.id === author_id ? (
            <DeleteButton
              noun="chirp"
              excerpt={chirp.body}
              remove={() => api.chirps.delete(id)}
              onDeleted={() => noteDeletion(id)}
            />
          ) : (
            member.value && <ReportButton kind="chirp" id={id} />
          )}
        </footer>
      </div>
    </article>
  )
}

function LikeButton({ chirp }: { chirp: Chirp }) {
  const { id, liked = false, like_count } = chirp
  const { url, route } = useLocation()

  async function toggle() {
    if (!member.value) return route(loginPath(url))
    noteChirps([{ ...chirp, liked: !liked, like_count: like_count + (liked ? -1 : 1) }])
    try {
      await (liked ? api.chirps.unlike(id) : api.chirps.like(id))
    } catch (error) {
      noteChirps([chirp])
      throw error
    }
  }

  return (
    <ActionButton
      class="quiet like"
      aria-label={`Like, ${counted(like_count, 'like')}`}
      aria-pressed={liked}
      action={toggle}
    >
      <Icon name="heart" size={17} /> {like_count || ''}
    </ActionButton>
  )
}
