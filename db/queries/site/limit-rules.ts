import { eq } from 'drizzle-orm'
import type { LimitRule } from '../../../model/limits.js'
import type { Db } from '../../connection/handle.js'
import { limitRules } from '../../schema/index.js'
import { offerValue } from './values.js'

export const MAX_RULES = 200

export async function listRules(db: Db): Promise<LimitRule[]> {
  const rows = await db.select().from(limitRules).orderBy(limitRules.name)
  return rows.map(({ name, settings }) => ({ name, ...settings }))
}

/** Each default is installed once, so one that the operator removes stays removed. */
export const installDefaultRules = (db: Db, defaults: LimitRule[]): Promise<void> =>
  db.transaction(async (tx) => {
    for (const { name, ...settings } of defaults) {
      if (await offerValue(tx, `default_rule:${name}`, 'installed'))
        await tx.insert(limitRules).values({ name, settings }).onConflictDoNothing()
    }
  })

/** False when that would make more than `MAX_RULES`. */
export function saveRule(db: Db, { name, ...settings }: LimitRule): Promise<boolean> {
  return db.transaction(async (tx) => {
    await tx.announce('rules')
    if ((await listRules(tx)).filter((rule) => rule.name !== name).length >= MAX_RULES) return false
    await tx
      .insert(limitRules)
      .values({ name, settings })
      .onConflictDoUpdate({ target: limitRules.name, set: { settings } })
    return true
  })
}

export async function removeRule(db: Db, name: string): Promise<boolean> {
  const { count } = await db.delete(limitRules).where(eq(limitRules.name, name))
  await db.announce('rules')
  return count > 0
}
