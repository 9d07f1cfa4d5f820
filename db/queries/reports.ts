import { and, eq, getTableColumns, sql } from 'drizzle-orm'
import { alias } from 'drizzle-orm/pg-core'
import type { Range } from '../../model/common.js'
import type { Case, NewReport, Report, ReportStatus } from '../../model/moderation.js'
import type { Db } from '../connection/handle.js'
import { toIsoTime } from '../schema/columns.js'
import { chirps, images, reports, users } from '../schema/index.js'
import { within } from './range.js'

const TARGETS = {
  chirp: sql`select author_id, concat_ws(E'\n', warning, nullif(body, ''), (
    select string_agg('Picture: ' || (picture->>'alt_text'), E'\n') from jsonb_array_elements(media) picture)) from ${chirps}`,
  image: sql`select poster_id, concat_ws(E'\n', title, alt_text, url) from ${images}`,
  user: sql`select id, concat_ws(E'\n', '@' || handle, nullif(display_name, ''), nullif(bio, '')) from ${users}`,
}

/** Reporting the same thing again reopens the report. Undefined if there is no such thing. */
export async function fileReport(
  db: Db,
  reporterId: number,
  report: NewReport,
): Promise<number | undefined> {
  const [filed] = await db.execute<{ id: number }>(sql`
    insert into ${reports} (reporter_id, kind, target_id, reason, owner_id, excerpt)
    select ${reporterId}, ${report.kind}, ${report.target_id}, ${report.reason}, target.*
    from (${TARGETS[report.kind]} where id = ${report.target_id}) target
    on conflict (reporter_id, kind, target_id)
    do update set reason = excluded.reason, excerpt = excluded.excerpt, status = 'open'
    returning id`)
  return filed?.id
}

export async function listReports(
  db: Db,
  range: Range,
  { status, reporterId }: { status?: ReportStatus; reporterId?: number },
): Promise<Report[]> {
  const owners = alias(users, 'owners')
  const query = db
    .select({
      ...getTableColumns(reports),
      reporter_handle: users.handle,
      owner_handle: owners.handle,
    })
    .from(reports)
    .innerJoin(users, eq(users.id, reports.reporter_id))
    .leftJoin(owners, eq(owners.id, reports.owner_id))
    .$dynamic()
  const filter = and(
    status && eq(reports.status, status),
    reporterId === undefined ? undefined : eq(reports.reporter_id, reporterId),
  )
  return within(query, reports.id, range, filter)
}

type Thing = Pick<Report, 'kind' | 'target_id'>

export async function findReport(
  db: Db,
  id: number,
): Promise<typeof reports.$inferSelect | undefined> {
  return (await db.select().from(reports).where(eq(reports.id, id)))[0]
}

/** Moves all the reports of one thing that have the status `from`. */
export async function moveReports(
  tx: Db,
  { kind, target_id }: Thing,
  from: ReportStatus,
  status: ReportStatus,
): Promise<void> {
  await tx
    .update(reports)
    .set({ status })
    .where(and(eq(reports.kind, kind), eq(reports.target_id, target_id), eq(reports.status, from)))
}

const SAME_CASE =
  'other.kind = r.kind and other.target_id = r.target_id and other.status = r.status'
/** $1 is whether to leave out what moderators own, which is for the operator alone. */
const cases = (status: string): string => `
  reports r left join users owner on owner.id = r.owner_id
  where r.status = ${status} and not ($1 and owner.is_moderator is true)
    and not exists (select from reports other where ${SAME_CASE} and other.id > r.id)`

const casePage = (sort: Range['sort']): string => `
  select r.id, kind, target_id, excerpt, status, owner_id, owner.handle as owner_handle,
    owner.avatar_url as owner_avatar_url, owner.suspended_at is not null as owner_suspended,
    (select count(*) from reports other where ${SAME_CASE}),
    (select json_agg(newest) from (
       select (select handle from users where id = reporter_id) as reporter_handle, reason, created_at::text
       from reports other where ${SAME_CASE} order by id desc limit 20) newest) as reports,
    case kind
      when 'chirp' then exists (select from chirps where id = target_id offset 0)
      when 'image' then exists (select from images where id = target_id offset 0)
      else true
    end as exists,
    coalesce((select media from chirps where kind = 'chirp' and id = target_id), '[]') as media
  from ${cases('$5')} and r.id > $2 and r.id < $3
  order by r.id ${sort} limit $4`
const CASE_PAGES = { asc: casePage('asc'), desc: casePage('desc') }

export async function listCases(
  db: Db,
  forModerator: boolean,
  { sort, sinceId, maxId, limit }: Range,
  status: ReportStatus,
): Promise<Case[]> {
  const page = await db.rows<Case>(CASE_PAGES[sort], [forModerator, sinceId, maxId, limit, status])
  for (const report of page.flatMap((it) => it.reports))
    report.created_at = toIsoTime(report.created_at)
  return page
}

const COUNT_OPEN = `select count(*) from ${cases(`'open'`)}`

export async function countOpenCases(db: Db, forModerator: boolean): Promise<number> {
  return (await db.rows<{ count: number }>(COUNT_OPEN, [forModerator]))[0]?.count ?? 0
}

/** Undefined if there is no such thing, and null if it is the operator's. */
export async function findOwnerId(
  db: Db,
  { kind, target_id }: Thing,
): Promise<number | null | undefined> {
  const [found] = await db.execute<{ id: number | null }>(
    sql`select id from (${TARGETS[kind]} where id = ${target_id}) target (id)`,
  )
  return found?.id
}
