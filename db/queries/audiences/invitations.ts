// Those who would refuse a message from a group's owner are invited, and not added. Changes need both locks.
import { and, eq, sql, type SQL } from 'drizzle-orm'
import type { GroupInvitation } from '../../../model/audiences.js'
import type { Range } from '../../../model/common.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { PLANNER_FENCE, statement } from '../../connection/statement.js'
import { toIsoTime } from '../../schema/columns.js'
import { audiences, groupInvitations as table } from '../../schema/index.js'
import { authorWithId } from '../chirps/columns.js'
import { isAmong, list, pick, rowWithId, type OneOrMany, type Operand } from '../clauses.js'
import { logEvent } from '../events.js'
import { announceChange, notify } from '../notifications/notifying.js'
import { onePage, RANGE } from '../range.js'
import { VIEWER, wantsMember, type ViewerSql } from '../visibility.js'

const isFor = (viewer: ViewerSql): SQL =>
  sql`${table.user_id} = ${viewer.id} and ${viewer.kind} in ('member', 'moderator')`

export const isInvited = (viewer: ViewerSql, groupId: Operand): SQL<boolean> =>
  sql`exists (select from ${table} where ${table.audience_id} = ${groupId} and ${isFor(viewer)} ${PLANNER_FENCE})`

type Invitation = Omit<typeof table.$inferSelect, 'created_at'>

/** Tells a member that an owner has added or invited them. */
export async function tellOfGroup(
  tx: Db,
  kind: 'added' | 'invitation',
  { audience_id, user_id, inviter_id }: Invitation,
): Promise<void> {
  await tx.execute(
    notify(sql`
      select ${user_id}::bigint, ${kind}::text, ${inviter_id}::bigint, null::bigint, null::bigint, ${audience_id}::bigint`),
  )
  announceChange(tx, [{ notified_ids: [user_id] }])
}

export async function invite(tx: Db, invitation: Invitation): Promise<void> {
  if ((await tx.insert(table).values(invitation).onConflictDoNothing()).count === 0) return
  await logEvent(tx, { kind: 'audience', audience_id: invitation.audience_id })
  await tellOfGroup(tx, 'invitation', invitation)
}

export async function removeInvitation(
  tx: Db,
  audience_id: number,
  userIds: OneOrMany,
): Promise<void> {
  const which = and(eq(table.audience_id, audience_id), isAmong(table.user_id, userIds))
  if ((await tx.delete(table).where(which)).count === 0) return
  await logEvent(tx, { kind: 'audience', audience_id })
  announceChange(tx, [{ notified_ids: [userIds].flat() }])
}

export const countInvitations = (db: Db, groupId: number): Promise<number> =>
  db.$count(table, eq(table.audience_id, groupId))

const OWN = statement(
  { viewer: VIEWER, range: RANGE },
  ({ viewer, range }) => sql<GroupInvitation>`
    select ${list({ ...pick(audiences, ['id', 'name']), visibility: audiences.kind, inviter: authorWithId(table.inviter_id), created_at: table.created_at })}
    from ${table} cross join ${rowWithId(audiences, table.audience_id)}
    where ${isFor(viewer)} and ${audiences.kind} <> 'deleted' and ${wantsMember(viewer, table.inviter_id)} and ${onePage(table.audience_id, range)}`,
)

/** The viewer's own, less those from anyone whom they have muted or blocked. */
export async function listGroupInvitations(
  db: Db,
  viewer: Viewer,
  range: Range,
): Promise<GroupInvitation[]> {
  const rows = await db.rows(OWN({ viewer, range }))
  return rows.map((row) => ({ ...row, created_at: toIsoTime(row.created_at) }))
}
