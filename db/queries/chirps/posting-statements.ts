// How new chirps are stored. `store` is what every post does. Postgres sets up every part of a statement,
// used or not, and for one chirp that is most of its time, so a plain post gets `store` and nothing else.
import { sql, type SQL, type SQLWrapper } from 'drizzle-orm'
import type { Mention } from '../../../model/chirps.js'
import { PLANNER_FENCE, statement } from '../../connection/statement.js'
import { NEXT_ENTRY_ID } from '../../schema/fields.js'
import {
  audiences,
  chirps,
  events,
  fanouts,
  idempotencyKeys as keys,
  mentions,
  threadFollows,
  users,
} from '../../schema/index.js'
import { handleKey } from '../accounts/users.js'
import { insertInto, list, pick, update } from '../clauses.js'
import { lock } from '../locks.js'
import { notifiedIds, notify, type NotifiedIds } from '../notifications/notifying.js'
import { isExpiredKey, REPLACING_EXPIRED_KEYS } from '../site/idempotency.js'
import { isInside, mayRead } from '../visibility.js'
import { threadOf, type ChirpRow } from './columns.js'
import {
  ADDRESSEES,
  AUDIENCE_ID,
  AUTHOR,
  CALLS_EVERYONE,
  fresh,
  HAS_CROWD,
  IS_BLOCKED,
  IS_DIRECT,
  IS_MODERATOR,
  IS_UNHEARD,
  ofMembers,
  THREAD_ID,
} from './posting-rules.js'
import { AUTHOR_FIELDS, parent, visibleParents } from './sources.js'
import { isLocked } from './threads.js'

export type Refusal =
  | 'key-reused'
  | 'no-parent'
  | 'blocked'
  | 'locked'
  | 'no-audience'
  | 'not-joined'
  | 'moved'
  | 'unheard'

/** All else about a new chirp is known here, and reading it back would take a tenth of the statement's time. */
export type Row = Pick<ChirpRow, 'id' | 'created_at' | (typeof AUTHOR_FIELDS)[number]> &
  Partial<Pick<ChirpRow, 'audience_id' | 'is_direct'>> &
  NotifiedIds & {
    place: number
    outcome?: 'posted' | 'repeat' | Refusal
    earlier_id?: number
    thread_id?: number | null
    named?: Mention[] | null
    has_crowd?: boolean
  }

/** The `named` column of a chirp that mentions `handles`, in lower case. `earlier` outranks today's owners. */
export const namedIn = (
  handles: SQL,
  earlier: SQLWrapper = sql`null`,
): SQL<Mention[] | null> => sql`(
  select jsonb_agg(jsonb_build_object('id', member.id, 'handle', name)) from unnest(${handles}) name
  cross join lateral (
    select id from jsonb_to_recordset(${earlier}) was (id bigint, handle text) where was.handle = name
    union all select ${users.id} from ${users} where ${handleKey} = name and ${users.bot_group_id} is null limit 1) member)`

/** Of a chirp that answers nobody, mentions nobody and is for everyone. */
const PLAIN_COLUMNS = ['id', 'author_id', 'body', 'warning', 'terms']
const ALL_COLUMNS = [
  ...PLAIN_COLUMNS,
  'reply_to_id',
  'thread_id',
  'named',
  'audience_id',
  'is_direct',
]

/** What every post does with the rows of `fresh`, as `with` queries. `counted` is their authors. */
function store(columns: string[], isOne = false): SQL {
  const written = Object.fromEntries(columns.map((name) => [name, fresh(name)]))
  const { audience_id = sql`null::bigint` } = written
  // A profile counts only site-wide chirps.
  const added = isOne
    ? 1
    : sql`cardinality(array_positions(array(select author_id from fresh where ${audience_id} is null), ${users.id}))`
  const last_chirp_at = written.audience_id
    ? sql`case when ${added} > 0 then now() else ${users.last_chirp_at} end`
    : sql`now()`
  return sql`
    inserted as (${insertInto(chirps, written)} from fresh),
    counted as (
      ${update(users, { chirp_count: sql`${users.chirp_count} + ${added}`, last_chirp_at })}
      where ${users.id} = any(array(select author_id from fresh))
      returning ${list({ ...pick(users, AUTHOR_FIELDS), author_id: users.id })}),
    logged as (${insertInto(events, { kind: 'chirp', user_id: fresh('author_id'), chirp_id: fresh('id'), audience_id })} from fresh)`
}

const insertKeys = (from: string): SQL => sql`
  ${insertInto(keys, { user_id: sql`author_id`, key: sql`key`, request_hash: sql`hash`, chirp_id: sql`id` })}
  from ${sql.raw(from)} where key is not null`

/** Gives each draft an id, in order, and stores it. One whose key is taken is left out, for `POST` to judge. */
function storePlain(drafts: SQL, hasKeys: boolean, isOne: boolean): SQL {
  const rest = store(PLAIN_COLUMNS, isOne)
  if (!hasKeys) return sql`fresh as (select ${NEXT_ENTRY_ID} as id, ${drafts}), ${rest}`
  // The first look spares a repeat an id. Only the insert sees a twin that committed while this waited for the lock.
  return sql`
    drawn as (
      select ${NEXT_ENTRY_ID} as id, * from (select ${drafts}) draft where not exists (
        select from ${keys} where ${keys.user_id} = draft.author_id and ${keys.key} = draft.key ${PLANNER_FENCE})),
    keyed as (${insertKeys('drawn')} on conflict do nothing returning ${keys.chirp_id}),
    fresh as (select * from drawn where ${isOne ? sql`id = (table keyed)` : sql`key is null or id = any(array(table keyed))`}), ${rest}`
}

// The drafts come as arrays, which Postgres reads faster than JSON.
export const POST_PLAIN = statement(
  {
    authorIds: 'bigint[]',
    bodies: 'text[]',
    warnings: 'text[]',
    terms: 'text[]',
    keys: 'text[]',
    hashes: 'text[]',
  },
  ({ authorIds, bodies, warnings, terms, keys, hashes }) => sql<Row>`
    with ${storePlain(
      sql`place - 1 as place, author_id, body, nullif(warning, '') as warning, string_to_array(terms, ' ') as terms, nullif(key, '') as key, hash
        from ${lock('posting')}, unnest(${authorIds}, ${bodies}, ${warnings}, ${terms}, ${keys}, ${hashes})
          with ordinality draft (author_id, body, warning, terms, key, hash, place)`,
      true,
      false,
    )}
    select place, id, now()::timestamptz(3) as created_at, counted.* from fresh join counted using (author_id)`,
)

// Without the arrays and the join, one draft takes a tenth less time.
const postOne = (hasKey: boolean) =>
  statement(
    { authorId: 'bigint', body: 'text', warning: 'text', terms: 'text', key: 'text', hash: 'text' },
    ({ authorId, body, warning, terms, key, hash }) => sql<Row>`
      with ${storePlain(
        sql`${authorId} as author_id, ${body} as body, ${warning} as warning, string_to_array(${terms}, ' ') as terms,
          ${key} as key, ${hash} as hash from ${lock('posting')}`,
        hasKey,
        true,
      )}
      select 0 as place, (select id from fresh), now()::timestamptz(3) as created_at, counted.* from counted`,
  )
export const [POST_ONE, POST_ONE_ONCE] = [postOne(false), postOne(true)]

// It runs after the lock is held, so it sees every key and removal that has committed. Two
// drafts with the same key fail the statement, and the batcher then posts them one by one.
export const POST = statement(
  { drafts: 'json' },
  ({ drafts }) => sql<Row>`
    with judged as (
      select draft.*, ${parent.author_id} as parent_author_id, ${keys.chirp_id} as earlier_id,
        coalesce(${parent.thread_id}, ${parent.reply_to_id}) as thread_id, ${AUDIENCE_ID} as audience_id, ${IS_DIRECT} as is_direct,
        ${CALLS_EVERYONE} as calls_everyone,
        case
          when ${keys.request_hash} in (draft.hash, '') then 'repeat'
          when ${keys.request_hash} is not null then 'key-reused'
          when draft.reply_to_id is not null and ${parent.id} is null then 'no-parent'
          when asked_id is not null and not exists (
            select from ${audiences} where ${audiences.id} = asked_id and (${audiences.kind} = 'direct') = asks_direct and ${audiences.kind} <> 'deleted'
              and ${mayRead(AUTHOR, sql`asked_id`)} ${PLANNER_FENCE}) then 'no-audience'
          when ${parent.id} is not null and asked_id <> coalesce(${parent.audience_id}, 0) then 'moved'
          when ${parent.id} is null and asked_id is not null and draft.kind <> 'server' and not ${isInside(AUTHOR.id, sql`asked_id`)} then 'not-joined'
          when ${IS_UNHEARD} then 'unheard'
          when ${IS_BLOCKED} then 'blocked'
          when ${isLocked(threadOf(parent))} and not ${IS_MODERATOR} then 'locked'
          else 'posted'
        end as outcome
      from json_to_recordset(${drafts}) draft (
        place int, author_id bigint, body text, warning text, terms text[], handles text[], reply_to_id bigint,
        kind text, asked_id bigint, asks_direct boolean, key text, hash text)
      left join lateral (
        select * from ${visibleParents(AUTHOR)} where ${parent.id} = draft.reply_to_id ${PLANNER_FENCE}) parent on true
      left join lateral (
        select * from ${keys} where ${keys.user_id} = draft.author_id and ${keys.key} = draft.key and not ${isExpiredKey} ${PLANNER_FENCE}) ${keys} on true),
    fresh as (
      select ${NEXT_ENTRY_ID} as id, *, ${namedIn(ofMembers(sql`handles`, { audience_id: sql`audience_id`, is_direct: sql`is_direct` }))} as named
      from judged where outcome = 'posted'),
    ${store(ALL_COLUMNS)},
    keyed as (${insertKeys('fresh')} ${REPLACING_EXPIRED_KEYS}),
    mentioned as (
      ${insertInto(mentions, { user_id: sql`addressee.id`, chirp_id: fresh('id') })} from fresh cross join lateral (
        select parent_author_id as id union select id from jsonb_to_recordset(named) mention (id bigint)) addressee
      where addressee.id <> author_id and not is_direct),
    joined as (
      ${insertInto(threadFollows, { thread_id: THREAD_ID, user_id: fresh('author_id') })}
      from fresh where reply_to_id is not null on conflict do nothing),
    queued as (
      ${insertInto(fanouts, { kind: sql`case when calls_everyone then 'everyone' else 'chirp' end`, chirp_id: fresh('id'), actor_id: fresh('author_id'), thread_id: THREAD_ID, audience_id: fresh('audience_id') })}
      from fresh where ${HAS_CROWD} returning ${fanouts.chirp_id}),
    notified as (${notify(sql`
      select addressee.id, addressee.kind, author_id, fresh.id, coalesce(thread_id, reply_to_id, fresh.id), audience_id
      from fresh cross join lateral (${ADDRESSEES}) addressee`)}),
    answered as (
      ${update(chirps, { reply_count: sql`${chirps.reply_count} + (select count(*) from fresh where fresh.reply_to_id = ${chirps.id})` })}
      where ${chirps.id} = any(array(select reply_to_id from fresh)))
    select place, judged.outcome, judged.earlier_id, judged.thread_id, judged.audience_id, judged.is_direct, id, named, now()::timestamptz(3) as created_at,
      counted.*, id in (table queued) as has_crowd, ${notifiedIds(sql`table notified`)}
    from judged left join (fresh join counted using (author_id)) using (place)`,
)
