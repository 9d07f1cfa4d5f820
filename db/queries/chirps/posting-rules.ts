// Parts of the statement that posts, over its rows `draft`, `parent` and `fresh`: what stops a chirp, and who hears of it.
import { sql, type SQL, type SQLWrapper } from 'drizzle-orm'
import { MAX_IN_CONVERSATION } from '../../../model/bounds.js'
import { EVERYONE } from '../../../model/text-pieces.js'
import { PLANNER_FENCE } from '../../connection/statement.js'
import { blocks, chirps, memberships, users } from '../../schema/index.js'
import { listenersOf } from '../notifications/fanouts.js'
import { isLinked, ownsGroup } from '../visibility.js'
import { threadOf } from './columns.js'
import { parent } from './sources.js'
import { MAX_CLIMB, placeWithId } from './threads.js'

export const fresh = (name: string): SQL => sql.raw(`fresh.${name}`)
/** Null unless it is a reply. */
export const THREAD_ID = sql`coalesce(fresh.thread_id, fresh.reply_to_id)`

const authorOf = (id: SQL): SQL =>
  sql`(select ${chirps.author_id} from ${chirps} where ${chirps.id} = ${id})`

/** Whether the draft is blocked by whoever began the thread, or by the nearest other member above it. */
export const IS_BLOCKED = sql`
  ${parent.id} is not null and exists (select from ${blocks} where ${blocks.target_id} = draft.author_id ${PLANNER_FENCE}) and exists (
    with recursive above as (
      select ${parent.author_id} as author_id, ${parent.reply_to_id} as parent_id, 0 as step
      union all select ${authorOf(sql`next.id`)}, next.parent_id, step + 1
      from above cross join lateral ${placeWithId(sql`above.parent_id`)} next
      where coalesce(above.author_id = draft.author_id, true) and step < ${MAX_CLIMB})
    select from ${blocks} where ${blocks.target_id} = draft.author_id
      and ${blocks.user_id} = any(array(select author_id from above) || ${authorOf(threadOf(parent))}))`

export const AUTHOR = { kind: sql`draft.kind`, id: sql`draft.author_id` }
export const AUDIENCE_ID = sql`coalesce(${parent.audience_id}, draft.asked_id)`
export const IS_DIRECT = sql`coalesce(${parent.is_direct}, draft.asks_direct, false)`

/** Whether a block stands between the draft's author and each other member of its conversation. */
export const IS_UNHEARD = sql`${IS_DIRECT} and (
  select bool_and(${isLinked(blocks, memberships.user_id, AUTHOR.id)} or ${isLinked(blocks, AUTHOR.id, memberships.user_id)})
  from ${memberships} where ${memberships.audience_id} = ${AUDIENCE_ID} and ${memberships.user_id} <> ${AUTHOR.id})`

export const IS_MODERATOR = sql`(select ${users.is_moderator} from ${users} where ${users.id} = ${AUTHOR.id})`

export const CALLS_EVERYONE = sql`(${EVERYONE} = any(draft.handles) and ${AUDIENCE_ID} is not null and not ${IS_DIRECT}
  and (${IS_MODERATOR} or ${ownsGroup(AUTHOR.id, AUDIENCE_ID)}))`

/** Those of a chirp's `handles` that can be members'. */
export const ofMembers = (handles: SQL, of: Record<'audience_id' | 'is_direct', SQLWrapper>): SQL =>
  sql`case when ${of.audience_id} is null or ${of.is_direct} then ${handles} else array_remove(${handles}, ${EVERYONE}) end`

/** A post tells this many listeners itself, which is all of any conversation. More are a crowd, and are left to a fan-out. */
const FEW = MAX_IN_CONVERSATION
const LISTENERS = listenersOf(
  { thread_id: THREAD_ID, audience_id: fresh('audience_id'), after_id: 0 },
  fresh('calls_everyone'),
  FEW + 1,
)

/** For a row of `fresh`. */
export const HAS_CROWD = sql`exists (select from (${LISTENERS}) listener offset ${FEW})`

/** Whom a row of `fresh` tells at once, and of what kind: the first reason that applies. */
export const ADDRESSEES = sql`
  select distinct on (id) id, case when is_direct then 'message' else kind end as kind from (
    values (parent_author_id, 'reply', 1), (${authorOf(fresh('thread_id'))}, 'reply', 1)
    union all select id, 'mention', 2 from jsonb_to_recordset(named) mention (id bigint)
    union all select id, kind, 3 from (${LISTENERS}) listener where fresh.id not in (table queued)
  ) reason (id, kind, rank) order by id, rank`
