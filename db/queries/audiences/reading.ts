import { sql, type SQL } from 'drizzle-orm'
import { alias } from 'drizzle-orm/pg-core'
import type { Conversation, Group } from '../../../model/audiences.js'
import type { Range } from '../../../model/common.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { PLANNER_FENCE, statement } from '../../connection/statement.js'
import { toIsoTime } from '../../schema/columns.js'
import { audiences, memberships, users } from '../../schema/index.js'
import { listChirpsAmong, PAGE } from '../chirps/reading.js'
import { AUTHOR_FIELDS } from '../chirps/sources.js'
import { jsonObject, list, pick, rowWithId } from '../clauses.js'
import { onePage } from '../range.js'
import {
  isOwnMembership,
  mayRead,
  maySeeMember,
  mutedBy,
  VIEWER,
  type ViewerSql,
} from '../visibility.js'
import { newestIn, unreadIn } from './chirps.js'
import { isInvited } from './invitations.js'
import { IS_GROUP, IS_PAIR } from './members.js'

const fellow = alias(memberships, 'fellow')

const GROUPS = statement({ ...PAGE, joined: 'boolean' }, ({ viewer, range, joined }) => {
  const own = pick(memberships, ['is_owner', 'notify', 'by_mail', 'last_read_id'])
  return sql<Group>`
    select ${list({ ...pick(audiences, ['id', 'name', 'description', 'is_default', 'created_at']), visibility: audiences.kind })},
      (select count(*) from ${memberships} where ${memberships.audience_id} = listed.id and ${maySeeMember(viewer, memberships.user_id)}) as member_count,
      (select ${jsonObject({ ...own, unread: unreadIn(viewer) })} from ${memberships}
       where ${memberships.audience_id} = listed.id and ${isOwnMembership(viewer)}) as membership
    from (
      select id from (
        select ${memberships.audience_id} from ${memberships} where ${isOwnMembership(viewer)} and not ${memberships.is_direct}
        union (select ${audiences.id} from ${audiences} where ${joined} is not true and ${audiences.kind} = 'open' and ${onePage(audiences.id, range)})
      ) known (id) where ${mayRead(viewer, sql`known.id`)} and known.id not in (select ${audiences.id} from ${audiences} where ${audiences.kind} = 'deleted')
        and ${onePage(sql`known.id`, range)}) listed
    cross join ${rowWithId(audiences, sql`listed.id`)} order by listed.id ${range.sort}`
})

/** The viewer's own, and unless `joined` the open ones. */
export async function listGroups(
  db: Db,
  viewer: Viewer,
  range: Range,
  joined = false,
): Promise<Group[]> {
  const rows = await db.rows(GROUPS({ viewer, range, joined }))
  return rows.map((row) => ({ ...row, created_at: toIsoTime(row.created_at) }))
}

const GROUP_NAMES = statement(
  { viewer: VIEWER },
  ({ viewer }) => sql<Pick<Group, 'id' | 'name'>>`
    select ${list(pick(audiences, ['id', 'name']))} from ${audiences}
    where ${audiences.kind} in ('open', 'private') and ${mayRead(viewer, audiences.id)}`,
)

/** Of every group that the viewer may read. */
export const listGroupNames = (db: Db, viewer: Viewer): Promise<Pick<Group, 'id' | 'name'>[]> =>
  db.rows(GROUP_NAMES({ viewer }))

/** What a change needs to know of a group, which costs the same at any size. `is_owner` is null for one who may only read it, or is only invited. */
export type GroupRole = Pick<Group, 'id' | 'name' | 'visibility'> & { is_owner: boolean | null }

const GROUP_ROLE = statement(
  { viewer: VIEWER, id: 'bigint' },
  ({ viewer, id }) => sql<GroupRole>`
    select ${list({ ...pick(audiences, ['id', 'name']), visibility: audiences.kind })}, (
      select ${memberships.is_owner} from ${memberships} where ${memberships.audience_id} = ${id} and ${isOwnMembership(viewer)}) as is_owner
    from ${rowWithId(audiences, id)} where ${IS_GROUP} and (${mayRead(viewer, id)} or ${isInvited(viewer, id)})`,
)

export async function findGroupRole(
  db: Db,
  viewer: Viewer,
  id: number,
): Promise<GroupRole | undefined> {
  return (await db.rows(GROUP_ROLE({ viewer, id })))[0]
}

export type ConversationRow = Omit<Conversation, 'last_chirp'> & { latest_id: number }

/** For a conversation's row of `audiences`. Its `people` still has one of a pair who has left. */
function company(viewer: ViewerSql): SQL {
  const those = (which: SQL): SQL => sql`coalesce(
    json_agg(${jsonObject(pick(users, ['id', ...AUTHOR_FIELDS]))} order by ${users.id}) filter (where ${which} and not ${users.hidden}), '[]')`
  return sql`
    select ${those(sql`is_in`)} as members, ${those(sql`not is_in`)} as former_members,
      count(*) filter (where not ${users.deleted} and case when is_in then ${users.hidden} else ${IS_PAIR} end) as absent_count,
      coalesce(json_agg(${users.id}) filter (where is_in and not ${users.hidden} and ${users.id} in (${mutedBy(viewer)})), '[]') as muted_ids
    from (
      select person_id, bool_or(is_in) as is_in from (
        select ${fellow.user_id}, true from ${memberships} ${fellow} where ${fellow.audience_id} = ${audiences.id}
        union all select unnest(${audiences.people} || ${audiences.leavers}), false) named (person_id, is_in) group by person_id) person
    cross join ${rowWithId(users, sql`person_id`)}`
}

const CONVERSATIONS = statement(
  { ...PAGE, ids: 'bigint[]', skipsCleared: 'boolean', byId: 'boolean' },
  ({ viewer, range, ids, skipsCleared, byId }) => sql<ConversationRow>`
    select ${list({ ...pick(audiences, ['id', 'created_at']), ...pick(memberships, ['last_read_id']), unread: unreadIn(viewer) })},
      latest_id, ${memberships.notify} = 'none' as muted, ${IS_PAIR} as is_pair, company.*
    from (
      select * from ${memberships}, lateral (
        select coalesce(case when ${byId} is not true then ${newestIn(viewer, memberships.audience_id)} end, ${memberships.audience_id}) as latest_id ${PLANNER_FENCE}) latest
      where ${isOwnMembership(viewer)} and ${memberships.is_direct} and coalesce(${memberships.audience_id} = any(${ids}), true)
        and (${skipsCleared} is not true or latest_id > greatest(${memberships.cleared_id}, ${memberships.audience_id}))
        and ${onePage(sql`latest_id`, range)}) ${memberships}
    cross join ${rowWithId(audiences, memberships.audience_id)} cross join lateral (${company(viewer)}) company
    order by latest_id ${range.sort}`,
)

interface Filter {
  ids?: number[]
  /** Leaves out those with no chirp since an app cleared them. */
  skipsCleared?: boolean
  /** Goes by their own ids, and gives no `last_chirp`. */
  byId?: boolean
}

/** The range is of the ids of their last chirps. An empty one goes by its own. */
export const listConversationRows = (
  db: Db,
  viewer: Viewer,
  range: Range,
  { ids, skipsCleared, byId }: Filter = {},
): Promise<ConversationRow[]> => db.rows(CONVERSATIONS({ viewer, range, ids, skipsCleared, byId }))

export async function listConversations(
  db: Db,
  viewer: Viewer,
  range: Range,
  filter?: Filter,
): Promise<Conversation[]> {
  const rows = await listConversationRows(db, viewer, range, filter)
  const lastIds = rows.flatMap((row) => (row.latest_id === row.id ? [] : row.latest_id))
  const last = lastIds.length > 0 ? await listChirpsAmong(db, viewer, range, { ids: lastIds }) : []
  return rows.map(({ latest_id, ...row }) => ({
    ...row,
    last_chirp: last.find(({ id }) => id === latest_id) ?? null,
    created_at: toIsoTime(row.created_at),
  }))
}

/** Conversations are listed, and paged, by this. */
export const lastChirpId = ({ last_chirp }: Conversation): number => last_chirp?.id ?? 0

const IS_IN_CONVERSATION = statement(
  { viewer: VIEWER, id: 'bigint' },
  ({ viewer, id }) => sql`
    select from ${memberships} where ${memberships.audience_id} = ${id} and ${isOwnMembership(viewer)} and ${memberships.is_direct}`,
)

export const isInConversation = async (db: Db, viewer: Viewer, id: number): Promise<boolean> =>
  (await db.rows(IS_IN_CONVERSATION({ viewer, id }))).length > 0

const UNREAD_MESSAGES = statement(
  { viewer: VIEWER },
  ({ viewer }) => sql<{ count: number }>`
    select coalesce(sum(${unreadIn(viewer)}), 0)::bigint as count from ${memberships}
    where ${isOwnMembership(viewer)} and ${memberships.is_direct} and ${memberships.notify} <> 'none'`,
)

/** In the conversations that are not muted. */
export async function countUnreadMessages(db: Db, viewer: Viewer): Promise<number> {
  return (await db.rows(UNREAD_MESSAGES({ viewer })))[0]?.count ?? 0
}

/** Which of `readerIds` are in an audience. If it `isOpen`, other members may read it too. */
interface AudienceReaders {
  isOpen: boolean
  isDirect: boolean
  insiders: Set<number>
}

// `user_id + 0` keeps the readers from being looked up one by one.
const AUDIENCE_READERS = statement(
  { ids: 'bigint[]', readerIds: 'bigint[]' },
  ({ ids, readerIds }) => sql<
    Pick<typeof audiences.$inferSelect, 'id' | 'kind'> & { insiders: number[] | null }
  >`
    select ${list(pick(audiences, ['id', 'kind']))}, (
      select json_agg(${memberships.user_id}) from ${memberships}
      where ${memberships.audience_id} = ${audiences.id} and ${memberships.user_id} + 0 in (select unnest(${readerIds}))) as insiders
    from unnest(${ids}) asked (asked_id) cross join ${rowWithId(audiences, sql`asked_id`)}`,
)

/** By the id of each audience that some events name. Read after them, it leaves out whoever was removed before. */
export async function findAudienceReaders(
  db: Db,
  events: { audience_id: number | null }[],
  readerIds: number[],
): Promise<Map<number, AudienceReaders>> {
  const ids = [...new Set(events.flatMap((event) => event.audience_id ?? []))]
  if (ids.length === 0 || readerIds.length === 0) return new Map()
  const rows = await db.rows(AUDIENCE_READERS({ ids, readerIds }))
  return new Map(
    rows.map(({ id, kind, insiders }) => [
      id,
      { isOpen: kind === 'open', isDirect: kind === 'direct', insiders: new Set(insiders) },
    ]),
  )
}
