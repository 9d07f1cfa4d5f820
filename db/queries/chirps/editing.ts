import { sql, type SQL } from 'drizzle-orm'
import { alias } from 'drizzle-orm/pg-core'
import { MAX_EDITS } from '../../../model/bounds.js'
import type { Version } from '../../../model/chirps.js'
import { chirpTerms } from '../../../model/search-terms.js'
import { mentionedHandles } from '../../../model/text-pieces.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { toIsoTime } from '../../schema/columns.js'
import { chirps, events, mentions, revisions } from '../../schema/index.js'
import { insertInto, list, pick, update } from '../clauses.js'
import { NEWEST_CHIRP_ID } from '../events.js'
import { underLocks } from '../locks.js'
import {
  announceChange,
  findNotification,
  notifiedIds,
  notify,
  withdraw,
  type NotifiedIds,
} from '../notifications/notifying.js'
import { mayActOn, memberSql, VIEWER } from '../visibility.js'
import { threadOf } from './columns.js'
import { ofMembers } from './posting-rules.js'
import { namedIn } from './posting-statements.js'
import { chirp, holds, visibleChirps } from './sources.js'

const was = alias(chirps, 'was')
const VERSION = ['body', 'warning', 'created_at'] as const
const writtenAt = (of: typeof chirp | typeof was): SQL =>
  sql`coalesce(${of.edited_at}, ${of.created_at})`
const idsIn = (named: SQL): SQL =>
  sql`select mention.id from was, jsonb_to_recordset(${named}) mention (id bigint)`
const mentioning = (members: SQL): SQL =>
  sql`select member.id, 'mention', ${was.author_id}, ${was.id}, ${threadOf(was)}, ${was.audience_id}
    from was, ${members} member where not ${was.is_direct}`

const EDIT = statement(
  { id: 'bigint', body: 'text', warning: 'text', terms: 'text[]', handles: 'text[]' },
  ({ id, body, warning, terms, handles }) => sql<NotifiedIds>`
    with was as (
      select *, ${namedIn(ofMembers(handles, chirps), chirps.named)} as now_named from ${chirps} where ${chirps.id} = ${id}
        and ${mayActOn(memberSql(chirps.author_id))} and not exists (select from ${revisions} where ${revisions.chirp_id} = ${id} offset ${MAX_EDITS - 1})),
    kept as (
      ${insertInto(revisions, { chirp_id: id, ...pick(was, ['author_id', 'body', 'warning']), created_at: writtenAt(was) })} from was),
    edited as (
      ${update(chirps, { body, warning, terms, named: sql`now_named`, edited_at: sql`clock_timestamp()` })}
      from was where ${chirps.id} = ${id}),
    logged as (
      ${insertInto(events, { kind: 'edit', user_id: was.author_id, chirp_id: id, newest_chirp_id: NEWEST_CHIRP_ID, audience_id: was.audience_id })} from was),
    added as (${idsIn(sql`now_named`)} except ${idsIn(sql`${was.named}`)}),
    dropped as (${idsIn(sql`${was.named}`)} except ${idsIn(sql`now_named`)}),
    mentioned as (
      ${insertInto(mentions, { user_id: sql`added.id`, chirp_id: id })} from added, was
      where added.id <> ${was.author_id} and not ${was.is_direct} on conflict do nothing),
    unmentioned as (
      delete from ${mentions} where ${mentions.chirp_id} = ${id} and ${mentions.user_id} in (table dropped)
        and ${mentions.user_id} is distinct from (
          select ${chirps.author_id} from ${chirps} where ${chirps.id} = (select ${was.reply_to_id} from was))),
    notified as (${notify(sql`${mentioning(sql`added`)}
      and (${findNotification(sql`member.id`, 'reply', was.author_id, id)}) is null`)}),
    withdrawn as (${withdraw(mentioning(sql`dropped`))})
    select ${notifiedIds(sql`table notified union all table withdrawn`)} from was`,
)

/** False if the chirp is gone, or has had all the edits that it may. */
export async function editChirp(
  db: Db,
  id: number,
  text: { body: string; warning?: string },
): Promise<boolean> {
  const { body, warning } = text
  const handles = mentionedHandles(body)
  const rows = await underLocks(db, EDIT({ id, body, warning, terms: chirpTerms(text), handles }))
  announceChange(db, rows)
  return rows.length > 0
}

const HISTORY = statement(
  { viewer: VIEWER, id: 'bigint' },
  ({ viewer, id }) => sql<Pick<typeof revisions.$inferSelect, (typeof VERSION)[number]>>`
    select ${list(pick(revisions, ['id', ...VERSION]))} from ${revisions}
    where ${revisions.chirp_id} = ${id} and ${holds(visibleChirps(viewer), id)}
    union all select null, ${chirp.body}, ${chirp.warning}, ${writtenAt(chirp)} from ${visibleChirps(viewer)} where ${chirp.id} = ${id}
    order by id nulls last`,
)

/** Oldest first, and ending with what it says now. Empty if the viewer may see no such chirp. */
export async function listVersions(db: Db, viewer: Viewer, id: number): Promise<Version[]> {
  return (await db.rows(HISTORY({ viewer, id }))).map(({ body, warning, created_at }) => ({
    body,
    warning: warning ?? undefined,
    created_at: toIsoTime(created_at),
  }))
}
