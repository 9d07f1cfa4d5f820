import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import { useLayoutEffect, useState } from 'preact/hooks'
import type { Chirp } from '../../../model/chirps.js'
import type { Thread, ThreadEntry } from '../../../model/threads.js'
import { Icon } from '../../shared/icon.js'
import { keptForVisit } from '../../shared/visits.js'
import { ChirpCard } from '../chirps/chirp-card.js'
import { Composer } from '../chirps/composer.js'
import { useLatest } from '../chirps/latest.js'
import { chirpPath, loginPath } from '../paths.js'
import { member } from '../session.js'
import { isChirp } from './conversation.js'
import { layOut, type ThreadRow } from './tree.js'

const rowOf = (id: number) => document.getElementById(`thread-row-${id}`)

/** A conversation, with lines from each chirp to its replies, and a way to answer any of them. */
export function ThreadRows({
  thread,
  onPosted,
}: {
  thread: Thread
  onPosted: (reply: Chirp) => void
}): VNode {
  const { url, query } = useLocation()
  const latest = useLatest()
  const [answering, setAnswering] = useState<number>()
  const [postedId, setPostedId] = useState<number>()
  const featuredId = thread.chirp.id
  const me = member.value

  useLayoutEffect(() => {
    const visit = keptForVisit('arrival', () => ({ isFirst: true }))
    if (visit.isFirst) rowOf(featuredId)?.scrollIntoView({ block: 'nearest' })
    visit.isFirst = false
  }, [])
  useLayoutEffect(() => {
    const posted = postedId ? rowOf(postedId) : null
    posted?.focus({ preventScroll: true })
    posted?.scrollIntoView({ block: 'nearest' })
  }, [postedId])

  function current(entry: ThreadEntry): ThreadEntry {
    const { id, reply_to_id } = entry
    return isChirp(entry) ? (latest(entry) ?? { id, reply_to_id, deleted: true }) : entry
  }
  const [top = thread.chirp, ...others] = [
    ...thread.ancestors,
    thread.chirp,
    ...thread.descendants,
  ].map(current)

  function posted(reply: Chirp) {
    onPosted(reply)
    setAnswering(undefined)
    setPostedId(reply.id)
  }
  function cancel(id: number) {
    setAnswering(undefined)
    rowOf(id)?.focus()
  }

  function composerFor(id: number) {
    const isFeatured = id === featuredId
    if (!isFeatured && id !== answering) return null
    if (!me)
      return (
        <p class="aside">
          <a href={loginPath(url)}>Log in to reply</a>
        </p>
      )
    return (
      <Composer
        authorId={me.id}
        replyToId={id}
        focused={id === (answering ?? ('reply' in query && !postedId && featuredId))}
        onCancel={isFeatured ? undefined : () => cancel(id)}
        onPosted={posted}
      />
    )
  }

  return (
    <>
      {top.reply_to_id && (
        <a class="caption" href={chirpPath(top.reply_to_id)}>
          <Icon name="up" size={15} /> Earlier in this thread
        </a>
      )}
      <ol class="thread">
        {layOut(top, others, featuredId).map((row) => {
          const { entry } = row
          return (
            <li
              key={entry.id}
              id={`thread-row-${entry.id}`}
              class={entry.id === postedId ? 'fresh' : undefined}
              tabIndex={-1}
            >
              <Rails row={row} />
              <div class={row.isAnswered ? 'thread-row answered' : 'thread-row'}>
                {isChirp(entry) ? (
                  <>
                    <ChirpCard
                      chirp={entry}
                      featured={entry.id === featuredId}
                      underParent={row.joint !== 'none' || entry === top}
                      onReply={() => setAnswering(entry.id)}
                    />
                    {!entry.hidden && composerFor(entry.id)}
                  </>
                ) : (
                  <p class="gone">
                    {entry.muted
                      ? 'A chirp by someone you have muted or blocked.'
                      : 'This chirp was deleted.'}
                  </p>
                )}
              </div>
            </li>
          )
        })}
      </ol>
    </>
  )
}

function Rails({ row: { rails, joint } }: { row: ThreadRow }) {
  const branchesAt = joint === 'branch' ? rails.length - 1 : -1
  return (
    <>
      {rails.map((runsOn, level) => (
        <span
          key={level}
          class={`indent ${runsOn ? 'through' : ''} ${level === branchesAt ? 'branch' : ''}`}
        />
      ))}
    </>
  )
}
