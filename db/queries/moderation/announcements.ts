import { and, eq, not, sql } from 'drizzle-orm'
import { MAX_ANNOUNCEMENTS } from '../../../model/bounds.js'
import type { Chirp } from '../../../model/chirps.js'
import type { Announcement, MailReach } from '../../../model/moderation.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { toIsoTime } from '../../schema/columns.js'
import { announcements, dismissals, users } from '../../schema/index.js'
import { chirpColumns, toChirp, type ChirpRow } from '../chirps/columns.js'
import { chirp, visibleWithAuthors } from '../chirps/sources.js'
import { insertInto, list, type RowOf } from '../clauses.js'
import { logEvent } from '../events.js'
import { fanOutAnnouncement } from '../notifications/fanouts.js'
import { markChirpsRead } from '../notifications/notifications.js'
import { findRow } from '../rows.js'
import { VIEWER } from '../visibility.js'

const FIELDS = {
  announcement_id: announcements.id,
  announced_at: announcements.created_at,
  mailed: announcements.mailed,
}

const STANDING = statement(
  { viewer: VIEWER },
  ({ viewer }) => sql<ChirpRow & RowOf<typeof FIELDS> & { dismissed: boolean }>`
    select ${list(FIELDS)}, ${chirpColumns(viewer)}, exists (
      select from ${dismissals} where ${dismissals.user_id} = ${viewer.id} and ${dismissals.announcement_id} = ${announcements.id}) as dismissed
    from ${announcements} cross join ${visibleWithAuthors(viewer, eq(chirp.id, announcements.chirp_id))}
    order by ${announcements.id} desc`,
)

/** Newest first. A mute hides none. */
export async function listAnnouncements(db: Db, viewer: Viewer): Promise<Announcement[]> {
  return (await db.rows(STANDING({ viewer }))).map((row) => ({
    id: row.announcement_id,
    chirp: toChirp(row),
    created_at: toIsoTime(row.announced_at),
    mailed: row.mailed,
    dismissed: row.dismissed,
  }))
}

/** These two need both locks. */
export async function removeAnnouncement(tx: Db, chirp_id: number): Promise<boolean> {
  const { count } = await tx.delete(announcements).where(eq(announcements.chirp_id, chirp_id))
  if (count === 0) return false
  await fanOutAnnouncement(tx, { kind: 'unannouncement', chirp_id })
  await logEvent(tx, { kind: 'announcement' })
  return true
}

/** Gives its id, unless there is no room. A repeat changes nothing, unless the chirp has been edited since. */
export async function addAnnouncement(
  tx: Db,
  { id, author_id, updated_at }: Chirp,
): Promise<number | undefined> {
  const before = await findRow(tx, announcements, eq(announcements.chirp_id, id))
  if (before && before.created_at >= updated_at) return before.id
  if (before) await tx.delete(announcements).where(eq(announcements.id, before.id))
  if ((await tx.$count(announcements)) >= MAX_ANNOUNCEMENTS) return undefined
  const [added] = await tx
    .insert(announcements)
    .values({ chirp_id: id, created_at: sql`clock_timestamp()` })
    .returning()
  await fanOutAnnouncement(tx, { kind: 'announcement', chirp_id: id, actor_id: author_id })
  await logEvent(tx, { kind: 'announcement' })
  return added?.id
}

const wantsAnnouncements = sql`${users.mail_announcements} and ${users.suspended_at} is null and not (${users.is_bot} or ${users.deleted})`
const isReached = and(wantsAnnouncements, eq(users.email_confirmed, true))

export const countMailReach = async (db: Db): Promise<MailReach> => ({
  members: await db.$count(users, isReached),
  unconfirmed: await db.$count(users, and(wantsAnnouncements, not(users.email_confirmed))),
})

/** Those to mail it to. Nobody, once it has been mailed to anyone. */
export async function claimMailing(tx: Db, id: number): Promise<{ id: number }[]> {
  const members = await tx.select({ id: users.id }).from(users).where(isReached).orderBy(users.id)
  if (members.length === 0) return []
  const isUnmailed = and(eq(announcements.id, id), eq(announcements.mailed, false))
  if ((await tx.update(announcements).set({ mailed: true }).where(isUnmailed)).count === 0)
    return []
  await logEvent(tx, { kind: 'announcement' })
  return members
}

/** It reads the notification too. False if there is no such announcement. */
export async function dismissAnnouncement(db: Db, user_id: number, id: number): Promise<boolean> {
  const found = await findRow(db, announcements, eq(announcements.id, id))
  if (!found) return false
  await db.execute(sql`
    ${insertInto(dismissals, { user_id, announcement_id: announcements.id })}
    from ${announcements} where ${announcements.id} = ${id} for key share on conflict do nothing`)
  await markChirpsRead(db, user_id, [found.chirp_id])
  await logEvent(db, { kind: 'account', user_id })
  return true
}
