import type { VNode } from 'preact'
import { useLayoutEffect, useState } from 'preact/hooks'
import type { Chirp } from '../../../model/chirps.js'
import type { ThreadEntry } from '../../../model/threads.js'
import { address } from '../../shared/history.js'
import { Icon } from '../../shared/icon.js'
import { toast } from '../../shared/notices.js'
import { visitOf } from '../../shared/visits.js'
import { t } from '../../shared/words.js'
import { ChirpCard } from '../chirps/chirp-card.js'
import { Composer } from '../composing/composer.js'
import { replyDraft, unsentReplies } from '../composing/draft.js'
import { useMarkRead } from '../live/read-marks.js'
import { seen, useLooking } from '../live/reading.js'
import { chirpPath, loginPath } from '../paths.js'
import { memberId } from '../session.js'

export const isChirp = (entry: ThreadEntry): entry is Chirp => 'body' in entry

const rowOf = (id: number) => document.getElementById(`thread-row-${id}`)

interface RowsProps {
  /** From the top down. */
  entries: ThreadEntry[]
  featuredId: number
  /** Only a reply that was already begun keeps its composer. */
  isClosed: boolean
  /** The member's own reply, just posted. */
  postedId?: number
  onPosted: (reply: Chirp) => void
}

/** A conversation, with lines from each chirp to its replies, and a way to answer any of them. */
export function ThreadRows(props: RowsProps): VNode | null {
  const { entries, featuredId, isClosed, postedId, onPosted } = props
  const { url, query, key } = address.value
  const [answering, setAnswering] = useState<number>()
  const chirps = new Map(entries.filter(isChirp).map((it) => [it.id, it]))
  const unsent = unsentReplies()
  const me = memberId.value
  const [seenIds, setSeenIds] = useState<number[]>([])
  useLooking(() => {
    const ids = [...chirps.values()].flatMap((it) =>
      it.author_id !== me && seen.has(it.id) ? it.id : [],
    )
    if (ids.length !== seenIds.length) setSeenIds(ids)
  })
  useMarkRead(seenIds)

  useLayoutEffect(() => {
    if (visitOf(key).scrolled === undefined) rowOf(featuredId)?.scrollIntoView({ block: 'nearest' })
  }, [key])
  useLayoutEffect(() => {
    const posted = postedId ? rowOf(postedId) : null
    posted?.focus({ preventScroll: true })
    posted?.scrollIntoView({ block: 'nearest' })
  }, [postedId])

  function composerFor(id: number) {
    const isFeatured = id === featuredId
    if ((isClosed || (!isFeatured && id !== answering)) && !unsent.has(id)) return null
    if (!me)
      return (
        <p class="aside">
          <a href={loginPath(url)}>{t('Log in to reply')}</a>
        </p>
      )
    const draft = replyDraft(id)
    return (
      <div class="aside bubble" onFocusIn={() => draft.change({ pageId: featuredId })}>
        <Composer
          kind="reply"
          draft={draft}
          chirpId={id}
          to={chirps.get(id)}
          focused={id === (answering ?? ('reply' in query && !postedId && featuredId))}
          isCancellable={!isFeatured}
          onPutAway={() => (setAnswering(undefined), isFeatured || rowOf(id)?.focus())}
          onSent={onPosted}
        />
      </div>
    )
  }

  const [top, ...others] = entries
  if (!top) return null

  function contentOf({ entry, joint }: ThreadRow) {
    if (!isChirp(entry))
      return (
        <p class="gone">
          {entry.muted
            ? t('A chirp by someone you have muted or blocked.')
            : t('This chirp was deleted.')}
        </p>
      )
    return (
      <>
        <ChirpCard
          chirp={entry}
          parentId={chirps.get(entry.reply_to_id ?? 0)?.id}
          featured={entry.id === featuredId}
          underParent={joint !== 'none' || entry === top}
          onReply={() => (isClosed ? toast(t('This thread is locked.')) : setAnswering(entry.id))}
        />
        {!entry.hidden && composerFor(entry.id)}
      </>
    )
  }
  return (
    <>
      {top.reply_to_id && (
        <a class="caption" href={chirpPath(top.reply_to_id)}>
          <Icon name="up" size={15} /> {t('Earlier in this thread')}
        </a>
      )}
      <ol class="thread">
        {layOut(top, others, featuredId).map((row) => (
          <li
            key={row.entry.id}
            id={`thread-row-${row.entry.id}`}
            class={row.entry.id === postedId ? 'fresh' : undefined}
            data-place={row.entry.id}
            tabIndex={-1}
          >
            <Rails row={row} />
            <div class={row.isAnswered ? 'thread-row answered' : 'thread-row'}>
              {contentOf(row)}
              <Unshown replies={row.unshown} />
            </div>
          </li>
        ))}
      </ol>
    </>
  )
}

function Unshown({ replies }: { replies: ThreadEntry[] }) {
  const muted = replies.filter((it) => 'muted' in it && it.muted).length
  const gone = replies.length - muted
  return (
    <>
      {muted > 0 && (
        <p class="aside gone">
          {t(
            '{count, plural, one {# reply} other {# replies}} not shown, from those whom you have muted or blocked.',
            { count: muted },
          )}
        </p>
      )}
      {gone > 0 && (
        <p class="aside gone">
          {t(
            '{count, plural, one {# reply} other {# replies}} not shown, from those who are suspended or have left.',
            { count: gone },
          )}
        </p>
      )}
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

interface ThreadRow {
  entry: ThreadEntry
  /** For each level that it is indented by, whether that level's line runs on past it. */
  rails: boolean[]
  /** How it joins what it answers: straight down, by a branch, or not at all. */
  joint: 'line' | 'branch' | 'none'
  isAnswered: boolean
  /** Replies that it counts, and that have no row. */
  unshown: ThreadEntry[]
}

/** A phone has no room for more. Deeper replies say whom they answer instead. */
const MAX_INDENT = 3

/** Lays a tree out in reading order. Only a fork indents, so a long exchange stays a straight line. */
function layOut(top: ThreadEntry, others: ThreadEntry[], keptId: number): ThreadRow[] {
  const replies = new Map<number | null, ThreadEntry[]>()
  // Newest first, so a gap is met after all that is below it, and dropped if that is nothing.
  const dropped: typeof replies = new Map()
  for (const entry of [...others].sort((a, b) => b.id - a.id)) {
    const among = isChirp(entry) || replies.has(entry.id) || entry.id === keptId ? replies : dropped
    const siblings = among.get(entry.reply_to_id) ?? []
    among.set(entry.reply_to_id, siblings)
    siblings.push(entry)
  }

  const rows: ThreadRow[] = []
  const waiting: Omit<ThreadRow, 'isAnswered' | 'unshown'>[] = [
    { entry: top, rails: [], joint: 'none' },
  ]
  for (let row = waiting.pop(); row; row = waiting.pop()) {
    const { rails } = row
    const below = replies.get(row.entry.id) ?? []
    const missing = isChirp(row.entry) ? row.entry.reply_count - below.filter(isChirp).length : 0
    const unshown = dropped.get(row.entry.id)?.filter((_, at) => at < missing) ?? []
    rows.push({ ...row, isAnswered: below.length > 0, unshown })
    const forks = below.length > 1 && rails.length < MAX_INDENT
    for (const [age, entry] of below.entries()) {
      if (forks) waiting.push({ entry, rails: [...rails, age > 0], joint: 'branch' })
      else waiting.push({ entry, rails, joint: age === below.length - 1 ? 'line' : 'none' })
    }
  }
  return rows
}
