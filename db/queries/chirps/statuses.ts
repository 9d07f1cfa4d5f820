// What Mastodon's API shows beyond Chirpy's own: it has a whole account in every status.
import type { Mention } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import type { Db } from '../../connection/handle.js'
import { IN_RANGE, notHidden, notMuted } from './reading.js'
import { entryFinder, IS_SILENCED, ofMentioned, type EntryRow } from './entries.js'

export interface AccountRow {
  id: number
  handle: string
  display_name: string
  bio: string
  avatar_url: string | null
  chirp_count: number
  follower_count: number
  following_count: number
  /** As Postgres writes it. */
  created_at: string
  last_chirp_on: string | null
}

const FIELDS = [
  'id',
  'handle',
  'display_name',
  'bio',
  'avatar_url',
  'chirp_count',
  'follower_count',
  'following_count',
]

const accountWithId = (id: string): string => `(
  select json_build_object(
    ${FIELDS.map((name) => `'${name}', member.${name}`).join()}, 'created_at', member.created_at::text,
    'last_chirp_on', (select created_at::date from chirps where author_id = member.id order by author_id desc, id desc limit 1))
  from users member where member.id = ${id} and not member.hidden)`

interface Details {
  account: AccountRow
  reposter: AccountRow | null
  parent_author_id: number | null
  silenced: boolean
  /** `handle` is as the body has it, and `current` as it is today. */
  mentioned: (Mention & { current: string })[] | null
}
export type StatusRow = EntryRow & Details

export const findStatuses = entryFinder<Details>(`
  ${accountWithId('c.author_id')} as account, ${accountWithId('repost.user_id')} as reposter,
  (select author_id from chirps where id = c.reply_to_id) as parent_author_id, ${IS_SILENCED} as silenced,
  ${ofMentioned(`json_agg(json_build_object('id', named.id, 'handle', named.handle, 'current', member.handle))`)} as mentioned`)

const ACCOUNTS = `
  select ${accountWithId('wanted.id')} as account
  from unnest($1::bigint[]) with ordinality wanted (id, place) order by place`

/** In the order of `ids`, less any that are gone or hidden. */
export async function findAccounts(db: Db, ids: number[]): Promise<AccountRow[]> {
  const rows = await db.rows<{ account: AccountRow | null }>(ACCOUNTS, [ids])
  return rows.flatMap(({ account }) => account ?? [])
}

export interface EntryFilter {
  withReplies: boolean
  withReposts: boolean
  onlyPictures: boolean
}

const entriesBy = (sort: Range['sort']): string => `
  (select id from chirps where author_id = $5 and ${IN_RANGE} and ($8 is false or media is not null)
     and ($6 or reply_to_id is null or (select author_id from chirps parent where parent.id = chirps.reply_to_id) = $5)
   order by id ${sort} limit $4)
  union all (
    select id from reposts where $7 and not $8 and user_id = $5 and ${IN_RANGE}
      and ${notMuted('(select author_id from chirps where id = chirp_id)')}
    order by id ${sort} limit $4)
  order by id ${sort} limit $4`

/** A member's chirps and reposts. Replies to themselves count as no replies. */
export function listEntryIdsBy(
  db: Db,
  viewerId: number,
  { sort, sinceId, maxId, limit }: Range,
  authorId: number,
  { withReplies, withReposts, onlyPictures }: EntryFilter,
): Promise<{ id: number }[]> {
  return db.rows(entriesBy(sort), [
    viewerId,
    sinceId,
    maxId,
    limit,
    authorId,
    withReplies,
    withReposts,
    onlyPictures,
  ])
}

export function listPicturedIds(
  db: Db,
  viewerId: number,
  { sort, sinceId, maxId, limit }: Range,
): Promise<{ id: number }[]> {
  const pictured = `
    select distinct chirp_id as id from media where chirp_id > $2 and chirp_id < $3 and ${notMuted('owner_id')}
    order by chirp_id ${sort} limit $4`
  return db.rows(pictured, [viewerId, sinceId, maxId, limit])
}

export async function findRepostId(
  db: Db,
  userId: number,
  chirpId: number,
): Promise<number | undefined> {
  const own = 'select id from reposts where user_id = $1 and chirp_id = $2'
  return (await db.rows<{ id: number }>(own, [userId, chirpId]))[0]?.id
}

export interface Census {
  members: number
  chirps: number
  /** Those who have used a session or a token in the last four weeks. */
  active: number
}

const CENSUS = `
  select count(*) as members, coalesce(sum(chirp_count), 0)::bigint as chirps,
    (select count(distinct user_id) from (
       select user_id, last_used_at from sessions union all select user_id, last_used_at from api_tokens) used
     where last_used_at > now() - interval '28 days') as active
  from users where ${notHidden('id')}`

export async function takeCensus(db: Db): Promise<Census> {
  return (await db.rows<Census>(CENSUS))[0] as Census
}
