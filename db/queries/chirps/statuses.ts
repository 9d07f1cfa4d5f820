// What Mastodon's API shows beyond Chirpy's own: it has a whole account in every status.
import { and, eq, sql } from 'drizzle-orm'
import type { Summarized } from '../../../model/chirp-summary.js'
import type { Mention } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { PLANNER_FENCE, statement } from '../../connection/statement.js'
import { audiences, media, memberships, reposts, silences, users } from '../../schema/index.js'
import type { Account } from '../accounts/users.js'
import { jsonObject, pick, rowWithId } from '../clauses.js'
import { IS_PICTURE } from '../media/media.js'
import { onePage } from '../range.js'
import { inAnyAudience, mayKnowOf, maySeeMember, VIEWER, type ViewerSql } from '../visibility.js'
import { threadOf } from './columns.js'
import { entryForm, type Stamped, type StampsRow } from './entries.js'
import { PAGE } from './reading.js'
import {
  chirp,
  chirpWithId,
  holds,
  parent,
  siteChirps,
  visibleChirps,
  visibleParents,
  visibleSiteChirps,
} from './sources.js'
import { timelineReader } from './timeline.js'

// prettier-ignore
const ACCOUNT_FIELDS = [
  'id', 'handle', 'display_name', 'bio', 'avatar_url', 'created_at', 'last_chirp_at', 'chirp_count', 'follower_count', 'following_count', 'is_bot',
] as const
/** Its times are as Postgres writes them in JSON. */
export type AccountRow = Pick<Account, (typeof ACCOUNT_FIELDS)[number]>

const parentAuthor = (viewer: ViewerSql) => sql<
  number | null
>`case when ${chirp.reply_to_id} is not null then (
  select ${parent.author_id} from ${visibleParents(viewer)} where ${parent.id} = ${chirp.reply_to_id}) end`

const STATUS = entryForm(
  ACCOUNT_FIELDS,
  (viewer) => ({
    /** Null for a stranger. */
    is_own: sql<boolean | null>`${chirp.author_id} = ${viewer.id}`,
    parent_author_id: parentAuthor(viewer),
    // The first test is made once, and saves most members a lookup for each status.
    silenced: sql<boolean>`exists (select from ${silences} where ${silences.user_id} = ${viewer.id}) and exists (
    select from ${silences} where ${silences.user_id} = ${viewer.id} and ${silences.thread_id} = ${threadOf(chirp)} ${PLANNER_FENCE})`,
    /** `handle` is as the body has it, and `current` as it is today. */
    mentioned: sql<
      (Mention & { current: string })[] | null
    >`case when ${chirp.named} is not null then (
    select jsonb_agg(mention || jsonb_build_object('current', ${users.handle}))
    from jsonb_array_elements(${chirp.named}) mention cross join ${rowWithId(users, sql`(mention->'id')::bigint`)}
    where not ${users.deleted}) end`,
    group_name: sql<
      string | null
    >`case when ${chirp.audience_id} is not null and not ${chirp.is_direct} then (
    select to_json(${audiences.name}) from ${audiences} where ${audiences.id} = ${chirp.audience_id}) end`,
    /** A stream shares one status among its readers, so this is only a chirp that any of them may see. */
    linked: sql<
      (Summarized & { handle: string }) | null
    >`case when ${chirp.linked_chirp_id} is not null then (
    select jsonb_strip_nulls(${jsonObject({ ...pick(parent, ['body', 'warning', 'poll', 'event']), handle: users.handle })}::jsonb)
    from ${visibleParents(inAnyAudience(viewer))} cross join ${rowWithId(users, parent.author_id)}
    where ${parent.id} = ${chirp.linked_chirp_id} and coalesce(${parent.audience_id} = coalesce(${chirp.audience_id}, 0), true)) end`,
    /** The others in its conversation. */
    addressees: sql<{ id: number; current: string }[] | null>`case when ${chirp.is_direct} then (
    select jsonb_agg(${jsonObject({ id: users.id, current: users.handle })} order by ${users.id}) from ${memberships} cross join ${rowWithId(users, memberships.user_id)}
    where ${memberships.audience_id} = ${chirp.audience_id} and ${users.id} <> ${chirp.author_id} and not ${users.hidden}) end`,
  }),
  { hasAccount: true },
)

export const findStatuses = STATUS.find
export type StatusRow = Awaited<ReturnType<typeof findStatuses>>[number]
export const stampStatuses = timelineReader(STATUS)

const STAMPS = statement(
  { viewer: VIEWER, ids: 'bigint[]' },
  ({ viewer, ids }) => sql<StampsRow>`
    select string_agg(${STATUS.stamp(viewer, STATUS.reposting)}, E'\\n') as stamps from unnest(${ids}) entry_id
    left join ${rowWithId(reposts, sql`entry_id`)} on true
    cross join ${chirpWithId(visibleChirps(viewer), sql`coalesce(${reposts.chirp_id}, entry_id)`)}
    where ${reposts.id} is null or ${maySeeMember(viewer, reposts.user_id)}`,
)

/** In the order of `ids`, less any that the viewer may not see. */
export async function stampEach(db: Db, viewer: Viewer, ids: number[]): Promise<Stamped[]> {
  if (ids.length === 0) return []
  const stamps = (await db.rows(STAMPS({ viewer, ids })))[0]?.stamps?.split('\n') ?? []
  const byId = new Map(stamps.map((stamp) => [parseInt(stamp), { id: parseInt(stamp), stamp }]))
  return ids.flatMap((id) => byId.get(id) ?? [])
}

/** Of a row of `users`. */
export const ACCOUNT = jsonObject(pick(users, ACCOUNT_FIELDS))

const ACCOUNTS = statement(
  { viewer: VIEWER, ids: 'bigint[]' },
  ({ viewer, ids }) => sql<{ account: AccountRow }>`
    select ${ACCOUNT} as account
    from unnest(${ids}) with ordinality asked (account_id, place) cross join ${rowWithId(users, sql`account_id`)}
    where ${mayKnowOf(viewer)} order by place`,
)

/** In the order of `ids`, less any that the viewer may not see. */
export async function findAccounts(db: Db, viewer: Viewer, ids: number[]): Promise<AccountRow[]> {
  if (ids.length === 0) return []
  return (await db.rows(ACCOUNTS({ viewer, ids }))).map(({ account }) => account)
}

const FILTER = { withReplies: 'boolean', withReposts: 'boolean', onlyPictures: 'boolean' } as const

const ENTRIES_BY = statement(
  { ...PAGE, authorId: 'bigint', filter: FILTER },
  ({ viewer, range, authorId, filter: { withReplies, withReposts, onlyPictures } }) => sql<{
    id: number
  }>`
    (select ${chirp.id} from ${visibleSiteChirps(viewer)}
     where ${chirp.author_id} = ${authorId} and (not ${onlyPictures} or ${chirp.media} is not null)
       and (${withReplies} or ${chirp.reply_to_id} is null or ${parentAuthor(viewer)} = ${authorId})
       and ${onePage(chirp.id, range)})
    union all (
      select ${reposts.id} from ${reposts}
      where ${withReposts} and not ${onlyPictures} and ${reposts.user_id} = ${authorId}
        and ${holds(siteChirps(viewer), reposts.chirp_id)} and ${onePage(reposts.id, range)})
    order by id ${range.sort} limit ${range.limit}`,
)

/** A member's chirps and reposts. Replies to themselves count as no replies. */
export const listEntryIdsBy = (
  db: Db,
  viewer: Viewer,
  range: Range,
  authorId: number,
  filter: Record<keyof typeof FILTER, boolean>,
): Promise<{ id: number }[]> => db.rows(ENTRIES_BY({ viewer, range, authorId, filter }))

const PICTURED = statement(
  PAGE,
  ({ viewer, range }) => sql<{ id: number }>`
    select distinct ${media.chirp_id} as id from ${media}
    where ${IS_PICTURE} and ${holds(siteChirps(viewer), media.chirp_id)} and ${onePage(media.chirp_id, range)}`,
)

export const listPicturedIds = (db: Db, viewer: Viewer, range: Range): Promise<{ id: number }[]> =>
  db.rows(PICTURED({ viewer, range }))

export async function findRepostId(
  db: Db,
  userId: number,
  chirpId: number,
): Promise<number | undefined> {
  const own = and(eq(reposts.user_id, userId), eq(reposts.chirp_id, chirpId))
  return (await db.select().from(reposts).where(own))[0]?.id
}
