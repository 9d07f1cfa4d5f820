import { sql, type SQL, type SQLWrapper } from 'drizzle-orm'
import type { Chirp } from '../../../model/chirps.js'
import type { Rsvp } from '../../../model/occasions.js'
import type { Poll } from '../../../model/polls.js'
import { toIsoTime } from '../../schema/columns.js'
import { bookmarks, likes, reactions, reposts, rsvps, users, votes } from '../../schema/index.js'
import { jsonObject, list, pick, type Operand, type RowOf } from '../clauses.js'
import { STRANGER_SQL, type ViewerSql } from '../visibility.js'
import { author, AUTHOR_FIELDS, chirp } from './sources.js'

/** What a chirp shows of its author, for the member with this id. */
export const authorWithId = (id: Operand): SQL<Chirp['author'] & { id: number }> =>
  sql`(select ${jsonObject(pick(users, ['id', ...AUTHOR_FIELDS]))} from ${users} where ${users.id} = ${id})`

/** The id of the first chirp in a chirp's thread. */
export const threadOf = (of: Record<'thread_id' | 'reply_to_id' | 'id', SQLWrapper>): SQL =>
  sql`coalesce(${of.thread_id}, ${of.reply_to_id}, ${of.id})`

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- all but this one
const { terms, ...CHIRP_FIELDS } = chirp

/** What is shown of the chirp's own row and its author's. */
export const STORED = { ...CHIRP_FIELDS, ...pick(author, [...AUTHOR_FIELDS, 'hidden']) }

/** A member's own row about the chirp. A stranger's statement has no such part for Postgres to set up. */
function own<Value>(
  table:
    | typeof likes
    | typeof reposts
    | typeof bookmarks
    | typeof votes
    | typeof rsvps
    | typeof reactions,
  value: SQLWrapper,
  by: SQL,
  mayBe: SQL,
): SQL<Value | null> {
  if (by === STRANGER_SQL.id) return sql`null`
  return sql`case when ${by} is not null and ${mayBe} then (
    select ${value} from ${table} where ${table.user_id} = ${by} and ${table.chirp_id} = ${chirp.id}) end`
}
const isMarked = (table: Parameters<typeof own>[0], by: SQL, mayBe: SQL) =>
  own<true>(table, sql`true`, by, mayBe)

export const marksOf = ({
  id,
}: ViewerSql): Record<'liked' | 'reposted' | 'bookmarked', SQL<true | null>> => ({
  liked: isMarked(likes, id, sql`${chirp.like_count} > 0`),
  reposted: isMarked(reposts, id, sql`${chirp.repost_count} > 0`),
  bookmarked: isMarked(
    bookmarks,
    id,
    sql`exists (select from ${bookmarks} where ${bookmarks.user_id} = ${id})`,
  ),
})

/** The emoji that the viewer has put on the chirp. */
export const reactedBy = ({ id }: ViewerSql): SQL<string[] | null> =>
  own(
    reactions,
    sql`json_agg(${reactions.emoji} order by ${reactions.emoji})`,
    id,
    sql`${chirp.reactions} is not null`,
  )

export const isClosed = (poll: SQLWrapper): SQL =>
  sql`(${poll}->>'closes_at')::timestamptz <= now()`

const OWN_RSVP = sql`${jsonObject(pick(rsvps, ['answer', 'guests', 'waiting']))}::jsonb`

/** All else that is shown: whatever depends on the viewer, the time or another table. */
export const derived = (
  viewer: ViewerSql,
): ReturnType<typeof marksOf> & {
  reacted: SQL<string[] | null>
  voting: SQL<Pick<Poll, 'closed' | 'choices'> | null>
  rsvp: SQL<Rsvp | null>
} => ({
  ...marksOf(viewer),
  reacted: reactedBy(viewer),
  rsvp: own(rsvps, OWN_RSVP, viewer.id, sql`${chirp.event} is not null`),
  voting: sql`case when ${chirp.poll} is not null then jsonb_build_object('closed', ${isClosed(chirp.poll)}, 'choices',
    coalesce(${own(votes, votes.choices, viewer.id, sql`true`)}, '{}'::int[])) end`,
})

/** What stands for `derived` in a stamp. A vote changes its chirp's row, so the voter's id does for their choices, without a lookup. */
export const stampOfDerived = (
  viewer: ViewerSql,
): Record<keyof ReturnType<typeof derived>, SQL> => ({
  ...marksOf(viewer),
  reacted: reactedBy(viewer),
  rsvp: sql`case when ${chirp.event} is not null then ${viewer.id} end`,
  voting: sql`case when ${chirp.poll} is not null then concat(${viewer.id}, ${isClosed(chirp.poll)}) end`,
})

export type ChirpRow = RowOf<typeof STORED & ReturnType<typeof derived>>

/** The select list of a `ChirpRow`, over a `chirp` and its `author`. */
export const chirpColumns = (viewer: ViewerSql): SQL => list({ ...STORED, ...derived(viewer) })

export function toChirp(row: ChirpRow): Chirp {
  const time = toIsoTime(row.created_at)
  const edited = row.edited_at && toIsoTime(row.edited_at)
  return {
    id: row.id,
    body: row.body,
    warning: row.warning ?? undefined,
    author_id: row.author_id,
    user_id: row.author_id,
    author: {
      handle: row.handle,
      display_name: row.display_name,
      is_chirpy_red: row.is_chirpy_red,
      avatar_url: row.hidden ? null : row.avatar_url,
      is_bot: row.is_bot || undefined,
    },
    media: row.media ?? undefined,
    files: row.files ?? undefined,
    poll: row.poll && row.voting ? { ...row.poll, ...row.voting } : undefined,
    event: row.event ? { ...row.event, rsvp: row.rsvp ?? null } : undefined,
    card: row.card ?? undefined,
    linked_chirp_id: row.linked_chirp_id ?? undefined,
    reply_to_id: row.reply_to_id,
    thread_id: row.thread_id ?? row.reply_to_id ?? undefined,
    group_id: row.is_direct ? undefined : (row.audience_id ?? undefined),
    conversation_id: row.is_direct ? (row.audience_id ?? undefined) : undefined,
    reply_count: row.reply_count,
    like_count: row.like_count,
    repost_count: row.repost_count,
    reactions: row.reactions?.map(({ emoji, count }) => ({
      emoji,
      count,
      mine: !!row.reacted?.includes(emoji),
    })),
    liked: row.liked ?? undefined,
    reposted: row.reposted ?? undefined,
    bookmarked: row.bookmarked ?? undefined,
    pinned: row.pinned || undefined,
    kept: row.kept || undefined,
    hidden: row.hidden || undefined,
    mentions: row.named ?? undefined,
    created_at: time,
    updated_at: edited ?? time,
    edited_at: edited,
  }
}
