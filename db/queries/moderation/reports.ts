import { and, eq, sql } from 'drizzle-orm'
import { alias } from 'drizzle-orm/pg-core'
import type { NewReport, ReportStatus } from '../../../model/moderation.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { events, images, media, reports, users } from '../../schema/index.js'
import { chirp, visibleChirps } from '../chirps/sources.js'
import { insertInto, jsonObject, names, pick } from '../clauses.js'
import { logEvent } from '../events.js'
import { SHOWN } from '../media/media.js'
import { findRow, NOW } from '../rows.js'
import { mayKnowOf, mayRead, viewerSql, type ViewerSql } from '../visibility.js'
import { copyPictures } from './evidence.js'

export type Thing = Pick<NewReport, 'kind' | 'target_id'>
const owner = alias(users, 'owner')

/** Each selects the owner, the text and the pictures of the thing with this id. */
const TARGETS = {
  chirp: (id: number, viewer: ViewerSql) => sql`
    select ${chirp.author_id}, concat_ws(E'\n', ${chirp.warning}, nullif(${chirp.body}, ''), (
      select string_agg(case picture->>'type' when 'video' then 'Video: ' else 'Picture: ' end || (picture->>'alt_text'), E'\n') from jsonb_array_elements(${chirp.media}) picture), (
      select string_agg('Poll option: ' || (option->>'text'), E'\n') from jsonb_array_elements(${chirp.poll}->'options') option), (
      select string_agg('Document: ' || (file->>'name'), E'\n') from jsonb_array_elements(${chirp.files}) file),
      'Event: ' || (${chirp.event}->>'title'), 'Place: ' || (${chirp.event}->>'place'),
      'Preview: ' || (${chirp.card}->>'title')), ${chirp.media}
    from ${visibleChirps(viewer)} where ${chirp.id} = ${id}
    union all select ${events.user_id}, '', null from ${events}
    where ${events.kind} = 'delete' and ${events.chirp_id} = ${id} and ${events.user_id} is not null
      and ${mayRead(viewer, events.audience_id)}`,
  image: (id: number) => sql`
    select ${images.poster_id}, concat_ws(E'\n', ${images.title}, ${images.alt_text}, ${images.url}), null::jsonb
    from ${images} where ${images.id} = ${id}`,
  user: (id: number) => sql`
    select ${users.id}, concat_ws(E'\n', '@' || ${users.handle}, nullif(${users.display_name}, ''), nullif(${users.bio}, '')), (
      select jsonb_agg(${jsonObject(SHOWN)}) from ${media} where ${media.owner_id} = ${id} and ${media.is_avatar})
    from ${users} where ${users.id} = ${id}`,
}

/** No rows if the viewer may not see the thing. */
const targetOf = (viewer: ViewerSql, { kind, target_id }: Thing) => sql`
  select target.*, ${owner.handle} as owner_handle
  from (${TARGETS[kind](target_id, viewer)}) target (owner_id, excerpt, media)
  left join ${users} ${owner} on ${owner.id} = owner_id
  where owner_id is null or ${mayKnowOf(viewer, owner)} limit 1`

type Target = { owner_id: number | null; excerpt: string }

/** Undefined if the viewer may see no such thing. The operator's has no owner. */
export async function findTarget(
  db: Db,
  viewer: Viewer,
  thing: Thing,
): Promise<Target | undefined> {
  return (await db.execute<Target>(targetOf(viewerSql(viewer), thing)))[0]
}

/**
 * Reporting the same thing again reopens the report, or makes another if the thing has changed.
 * Undefined if the reporter may see no such thing.
 */
export async function fileReport(
  db: Db,
  reporter: Viewer,
  report: NewReport,
): Promise<number | undefined> {
  const seen = {
    owner_id: sql`target.owner_id`,
    owner_handle: sql`target.owner_handle`,
    excerpt: sql`target.excerpt`,
    media: sql`target.media`,
  }
  const [filed] = await db.execute<{ id: number }>(sql`
    with target as (${targetOf(viewerSql(reporter), report)}), copied as (${copyPictures(sql`target`)})
    ${insertInto(reports, { ...pick(report, ['kind', 'target_id', 'reason']), ...seen, reporter_id: users.id, reporter_handle: users.handle })}
    from ${users}, target where ${users.id} = ${reporter.id}
    on conflict (${names(reports.reporter_id, reports.kind, reports.target_id)}, md5(${reports.excerpt} || coalesce(${reports.media}::text, '')))
    do update set (${names(reports.reason, reports.status, reports.closed_at)}) = (${report.reason}, 'open', null)
    returning ${reports.id} as id`)
  if (filed) await logEvent(db, { kind: 'report' })
  return filed?.id
}

export const findReport = (db: Db, id: number): Promise<typeof reports.$inferSelect | undefined> =>
  findRow(db, reports, eq(reports.id, id))

/** Moves all the reports of one thing that have the status `from`. */
export async function moveReports(
  tx: Db,
  { kind, target_id }: Thing,
  from: ReportStatus,
  status: ReportStatus,
): Promise<void> {
  await tx
    .update(reports)
    .set({ status, closed_at: status === 'open' ? null : NOW })
    .where(and(eq(reports.kind, kind), eq(reports.target_id, target_id), eq(reports.status, from)))
}
