import { and, eq, getTableColumns, not, sql } from 'drizzle-orm'
import { alias } from 'drizzle-orm/pg-core'
import type { Range } from '../../../model/common.js'
import type { Case, NewReport, Report, ReportStatus } from '../../../model/moderation.js'
import type { Db } from '../../connection/handle.js'
import { toIsoTime } from '../../schema/columns.js'
import { chirps, deletions, images, media, reports, users } from '../../schema/index.js'
import { copyPictures } from './evidence.js'
import { within } from '../range.js'

/** Each selects the owner, the text and the pictures of the thing with this id. */
const TARGETS = {
  chirp: (id: number) => sql`
    select author_id, concat_ws(E'\n', warning, nullif(body, ''), (
      select string_agg('Picture: ' || (picture->>'alt_text'), E'\n') from jsonb_array_elements(media) picture)), media
    from ${chirps} where id = ${id}
    union all select author_id, '', null from ${deletions} where chirp_id = ${id} and author_id is not null`,
  image: (id: number) => sql`
    select poster_id, concat_ws(E'\n', title, alt_text, url), null::jsonb from ${images} where id = ${id}`,
  user: (id: number) => sql`
    select id, concat_ws(E'\n', '@' || handle, nullif(display_name, ''), nullif(bio, '')), (
      select jsonb_agg(avatar) from (
        select id, url, preview_url, width, height, alt_text, blurhash, animated
        from ${media} where owner_id = ${id} and is_avatar) avatar)
    from ${users} where id = ${id}`,
}

/** No rows if the thing's owner has deleted their account. */
const targetOf = ({ kind, target_id }: Thing) => sql`
  select target.*, owner.handle as owner_handle
  from (${TARGETS[kind](target_id)}) target (owner_id, excerpt, media)
  left join ${users} owner on owner.id = owner_id
  where owner_id is null or not owner.deleted limit 1`

/**
 * Reporting the same thing again reopens the report, or makes another if the thing has changed.
 * Undefined if there is no such thing.
 */
export async function fileReport(
  db: Db,
  reporterId: number,
  report: NewReport,
): Promise<number | undefined> {
  const [filed] = await db.execute<{ id: number }>(sql`
    with target as (${targetOf(report)}), copied as (${copyPictures(sql`target`)})
    insert into ${reports} (reporter_id, reporter_handle, kind, target_id, reason, owner_id, excerpt, media, owner_handle)
    select id, handle, ${report.kind}, ${report.target_id}, ${report.reason}, target.*
    from ${users}, target where id = ${reporterId}
    on conflict (reporter_id, kind, target_id, md5(excerpt || coalesce(media::text, '')))
    do update set reason = excluded.reason, status = 'open', closed_at = null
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
      excerpt: sql<string>`coalesce(${reports.excerpt}, '')`,
      reporter_handle: sql<string>`coalesce(${users.handle}, ${reports.reporter_handle})`,
      owner_handle: sql<string | null>`coalesce(${owners.handle}, ${reports.owner_handle})`,
    })
    .from(reports)
    .leftJoin(users, and(eq(users.id, reports.reporter_id), not(users.deleted)))
    .leftJoin(owners, and(eq(owners.id, reports.owner_id), not(owners.deleted)))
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
    .set({ status, closed_at: status === 'open' ? null : sql`now()` })
    .where(and(eq(reports.kind, kind), eq(reports.target_id, target_id), eq(reports.status, from)))
}

const SAME_CASE =
  'other.kind = r.kind and other.target_id = r.target_id and other.status = r.status'
/** $1 is whether to leave out what moderators own, which is for the operator alone. */
const cases = (status: string): string => `
  reports r left join users owner on owner.id = r.owner_id and not owner.deleted
  where r.status = ${status} and not ($1 and owner.is_moderator is true)
    and not exists (select from reports other where ${SAME_CASE} and other.id > r.id)`

const REPORTS_SHOWN = `
  select coalesce((select handle from users where id = reporter_id and not deleted), reporter_handle) as reporter_handle,
    id, reason, created_at::text, coalesce(excerpt, '') as excerpt,
    array(select picture from jsonb_array_elements(media) picture
      where exists (select from evidence where media_id = (picture->>'id')::bigint)) as media
  from reports other where ${SAME_CASE}
  order by case when id = min(id) over (partition by excerpt, media) then id end, id desc limit 20`

const casePage = (sort: Range['sort']): string => `
  select r.id, kind, target_id, status, owner_id, coalesce(owner.handle, owner_handle) as owner_handle,
    coalesce((select excerpt from reports other where ${SAME_CASE} and excerpt <> '' order by id limit 1), '') as excerpt,
    owner.avatar_url as owner_avatar_url, owner.suspended_at is not null as owner_suspended,
    owner_id is not null and owner.id is null as owner_deleted,
    (select count(*) from reports other where ${SAME_CASE}),
    (select json_agg(shown order by id desc) from (${REPORTS_SHOWN}) shown) as reports,
    (owner_id is null or owner.id is not null) and case kind
      when 'chirp' then exists (select from chirps where id = target_id offset 0)
      when 'image' then exists (select from images where id = target_id offset 0)
      else true
    end as exists,
    coalesce((select media from chirps where kind = 'chirp' and id = target_id and owner.id is not null), '[]') as media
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
export async function findOwnerId(db: Db, thing: Thing): Promise<number | null | undefined> {
  return (await db.execute<{ owner_id: number | null }>(targetOf(thing)))[0]?.owner_id
}
