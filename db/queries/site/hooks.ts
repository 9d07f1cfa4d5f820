import { and, eq, getTableColumns, sql, type SQL } from 'drizzle-orm'
import { alias } from 'drizzle-orm/pg-core'
import type { Range } from '../../../model/common.js'
import type { Hook } from '../../../model/hooks.js'
import { searchTerms } from '../../../model/search-terms.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { hooks, memberships, users } from '../../schema/index.js'
import { isHeldFrom } from '../accounts/names.js'
import { within } from '../range.js'
import { isTrue, NOW } from '../rows.js'
import { isInside, isOwnMembership, mayRead, memberSql, viewerSql } from '../visibility.js'

/** A group's are its owners' to manage. A moderator has those too, and the site's, wherever they can read. */
function mayManage(viewer: Viewer, groupId: SQL): SQL {
  const manager = viewerSql(viewer)
  return sql`(${manager.kind} = 'moderator' and ${mayRead(manager, groupId)} or exists (
    select from ${memberships} where ${memberships.audience_id} = ${groupId} and ${memberships.is_owner} and ${isOwnMembership(manager)}))`
}

export const mayAddHook = (db: Db, viewer: Viewer, groupId?: number): Promise<boolean> =>
  isTrue(db, mayManage(viewer, sql`${groupId ?? null}::bigint`))

/** 0 stands for the whole site. */
const isIn = (groupId: number): SQL => sql`coalesce(${hooks.group_id}, 0) = ${groupId}`

export const countHooks = (db: Db, groupId = 0): Promise<number> => db.$count(hooks, isIn(groupId))

const creator = alias(users, 'creator')

/** Whoever made it knows its secret, so it works only while they could post there themselves. It needs the bot's row of `users`. */
const STOPPED = sql<Hook['stopped']>`coalesce((
  select case when ${users.suspended_at} is not null or ${creator.suspended_at} is not null then 'suspended' else '' end
  from ${users} ${creator} where ${creator.id} = ${hooks.creator_id} and not (${creator.has_left} or ${creator.deleted})
    and (${hooks.group_id} is null or ${isInside(creator.id, hooks.group_id)} or ${creator.is_moderator} and ${mayRead(memberSql(creator.id), hooks.group_id)})
  ), 'maker_left')`.mapWith((reason: Hook['stopped'] | '') => reason || null)

const selectHooks = (db: Db) =>
  db
    .select({ ...getTableColumns(hooks), name: users.display_name, stopped: STOPPED })
    .from(hooks)
    .innerJoin(users, eq(users.id, hooks.bot_id))

export function listHooks(
  db: Db,
  viewer: Viewer,
  range: Range,
  { groupId, creatorId }: { groupId?: number; creatorId?: number } = {},
): Promise<Hook[]> {
  const filter = and(
    mayManage(viewer, sql`${hooks.group_id}`),
    groupId === undefined ? undefined : isIn(groupId),
    creatorId ? eq(hooks.creator_id, creatorId) : undefined,
  )
  return within(selectHooks(db), hooks.id, range, filter)
}

/** Its bot takes the first of `handles` that is free. No address has the form of its email. */
export async function addHook(
  tx: Db,
  name: string,
  handles: string[],
  hook: Omit<typeof hooks.$inferInsert, 'bot_id'>,
): Promise<Hook | undefined> {
  for (const handle of handles) {
    const email = `bot ${handle}`
    if (await isHeldFrom(tx, handle, { email })) continue
    const names = { handle, display_name: name, name_terms: searchTerms(name) }
    const account = { ...names, email, email_key: email, is_bot: true, bot_group_id: hook.group_id }
    const [bot] = await tx.insert(users).values(account).onConflictDoNothing().returning()
    if (!bot) continue
    const [added] = await tx
      .insert(hooks)
      .values({ ...hook, bot_id: bot.id })
      .returning()
    return added && { ...added, name, stopped: null }
  }
  return undefined
}

export async function removeHook(tx: Db, id: number): Promise<void> {
  await tx.delete(hooks).where(eq(hooks.id, id))
}

export async function findHook(db: Db, id: number, secretHash: string): Promise<Hook | undefined> {
  return (await selectHooks(db).where(and(eq(hooks.id, id), eq(hooks.secret_hash, secretHash))))[0]
}

export async function noteHookUsed(db: Db, id: number): Promise<void> {
  await db.update(hooks).set({ last_used_at: NOW }).where(eq(hooks.id, id))
}
