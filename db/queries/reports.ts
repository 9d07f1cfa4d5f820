import { and, eq, getTableColumns, sql } from 'drizzle-orm'
import { alias } from 'drizzle-orm/pg-core'
import type { Range } from '../../model/common.js'
import type { NewReport, Report, ReportStatus } from '../../model/moderation.js'
import type { Db } from '../connection/handle.js'
import { chirps, images, reports, users } from '../schema/index.js'
import { within } from './range.js'

const TARGETS = {
  chirp: sql`select author_id, concat_ws(E'\n', warning, nullif(body, ''), (
    select string_agg('Picture: ' || (picture->>'alt_text'), E'\n') from jsonb_array_elements(media) picture)) from ${chirps}`,
  image: sql`select poster_id, concat_ws(E'\n', title, alt_text, url) from ${images}`,
  user: sql`select id, concat_ws(E'\n', '@' || handle, nullif(display_name, ''), nullif(bio, '')) from ${users}`,
}

/** Reporting the same thing again reopens the report. False if there is no such thing. */
export async function fileReport(db: Db, reporterId: number, report: NewReport): Promise<boolean> {
  const filed = await db.execute(sql`
    insert into ${reports} (reporter_id, kind, target_id, reason, owner_id, excerpt)
    select ${reporterId}, ${report.kind}, ${report.target_id}, ${report.reason}, target.*
    from (${TARGETS[report.kind]} where id = ${report.target_id}) target
    on conflict (reporter_id, kind, target_id)
    do update set reason = excluded.reason, excerpt = excluded.excerpt, status = 'open'`)
  return filed.count > 0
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

export async function setReportStatus(db: Db, id: number, status: ReportStatus): Promise<boolean> {
  return (await db.update(reports).set({ status }).where(eq(reports.id, id))).count > 0
}
