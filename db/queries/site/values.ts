import { eq, like, sql } from 'drizzle-orm'
import type { SignUpMode } from '../../../model/moderation.js'
import type { Db } from '../../connection/handle.js'
import { siteValues } from '../../schema/index.js'

interface Values {
  jwt_secret: string
  operator_password_hash: string
  signup_mode: SignUpMode
  visits: string
  /** How far down the `reindex` job has got. */
  reindexed_to: string
  /** Each of the site's own settings, as JSON. */
  [setting: `site:${string}`]: string
  [installed: `default_rule:${string}`]: 'installed'
}

export async function readValue<Name extends keyof Values>(
  db: Db,
  name: Name,
): Promise<Values[Name] | undefined> {
  const [row] = await db.select().from(siteValues).where(eq(siteValues.name, name))
  return row?.value as Values[Name] | undefined
}

export async function writeValue<Name extends keyof Values>(
  db: Db,
  name: Name,
  value: Values[Name],
): Promise<void> {
  await db
    .insert(siteValues)
    .values({ name, value })
    .onConflictDoUpdate({ target: siteValues.name, set: { value } })
}

/** Of replicas that offer a value at once, exactly one is told that it was kept. */
export async function offerValue<Name extends keyof Values>(
  db: Db,
  name: Name,
  value: Values[Name],
): Promise<boolean> {
  return (await db.insert(siteValues).values({ name, value }).onConflictDoNothing()).count > 0
}

export async function readSiteSettings(db: Db): Promise<Record<string, unknown>> {
  const rows = await db.select().from(siteValues).where(like(siteValues.name, 'site:%'))
  return Object.fromEntries(
    rows.map(({ name, value }) => [name.slice('site:'.length), JSON.parse(value)]),
  )
}

/** Writes those that are given, and tells every replica. */
export async function writeSiteSettings(tx: Db, changes: object): Promise<void> {
  for (const [name, value] of Object.entries(changes).sort()) {
    if (value !== undefined) await writeValue(tx, `site:${name}`, JSON.stringify(value))
  }
  await tx.announce('site')
}

export async function readSignUpMode(db: Db): Promise<SignUpMode> {
  return (await readValue(db, 'signup_mode')) ?? 'open'
}

export async function writeSignUpMode(db: Db, mode: SignUpMode): Promise<void> {
  await writeValue(db, 'signup_mode', mode)
  await db.announce('site')
}

export async function addVisits(db: Db, count: number): Promise<void> {
  await db
    .insert(siteValues)
    .values({ name: 'visits', value: String(count) })
    .onConflictDoUpdate({
      target: siteValues.name,
      set: { value: sql`${siteValues.value}::bigint + ${count}` },
    })
}
