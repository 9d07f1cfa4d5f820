import { randomUUID } from 'node:crypto'
import { and, eq, like, sql } from 'drizzle-orm'
import type { Db } from '../../connection/handle.js'
import { siteValues } from '../../schema/index.js'
import { findRow } from '../rows.js'

type Name =
  | 'jwt_secret'
  /** The private key that signs pushes. */
  | 'push_key'
  | 'operator_password_hash'
  | 'logo_url'
  | 'visits'
  /** No fewer bytes than all pictures and documents take. */
  | 'media_ceiling'
  /** How far down the `reindex` job has got. */
  | 'reindexed_to'
  /** Tells this site from any other, at its address and in a store of backups. */
  | 'site_id'
  /** Of the link that sets a new site up, and empty once that is used. */
  | 'setup_token'
  /** The issuer and client with which a sign-on last worked. */
  | 'sso_worked'
  /** In a restored copy that has not gone live: when its backup was taken. */
  | 'copy_of'
  /** When the last mail of a mailing had its turn, in Unix milliseconds. */
  | 'mailing_at'
  /** While the mail server takes nothing: since when and why, and when it was last tried. */
  | 'mail_pause'
  | 'mail_tried_at'
  /** Absent if someone could not be asked to confirm their address, since mail was off. */
  | 'asked_to_confirm'
  /** A setting that the console has set, as the environment would spell it. */
  | `setting:${string}`
  /** How backups to a place stand, the tokens of a series, and the account or a certificate at an authority. */
  | `${'backup' | 'acme'}:${string}`
  /** When the operator was last alerted to a topic. */
  | `alert:${string}`
  /** Present once that rule has been installed. */
  | `default_rule:${string}`

export const readValue = async (db: Db, name: Name): Promise<string | undefined> =>
  (await findRow(db, siteValues, eq(siteValues.name, name)))?.value

export async function writeValue(db: Db, name: Name, value: string): Promise<void> {
  await db
    .insert(siteValues)
    .values({ name, value })
    .onConflictDoUpdate({ target: siteValues.name, set: { value } })
}

/** Of replicas that offer a value at once, exactly one is told that it was kept. */
export async function offerValue(db: Db, name: Name, value: string): Promise<boolean> {
  return (await db.insert(siteValues).values({ name, value }).onConflictDoNothing()).count > 0
}

/** A value that is made on first use, and is the same for every replica from then on. */
export async function lastingValue(db: Db, name: Name, make: () => string): Promise<string> {
  const stored = await readValue(db, name)
  return stored ?? offerValue(db, name, make()).then(() => lastingValue(db, name, make))
}

/** Of replicas that replace `before` at once, exactly one is told that it did. Undefined stands for no value. */
export async function replaceValue(
  db: Db,
  name: Name,
  before: string | undefined,
  value: string,
): Promise<boolean> {
  if (before === undefined) return offerValue(db, name, value)
  const isUnchanged = and(eq(siteValues.name, name), eq(siteValues.value, before))
  return (await db.update(siteValues).set({ value }).where(isUnchanged)).count > 0
}

export async function removeValue(db: Db, name: Name): Promise<boolean> {
  return (await db.delete(siteValues).where(eq(siteValues.name, name))).count > 0
}

export const readSiteId = (db: Db): Promise<string> => lastingValue(db, 'site_id', randomUUID)

/** The text of each setting that the console has set, by its name. */
export async function readStoredSettings(db: Db): Promise<Map<string, string>> {
  const rows = await db.select().from(siteValues).where(like(siteValues.name, 'setting:%'))
  return new Map(rows.map(({ name, value }) => [name.replace('setting:', ''), value]))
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

/**
 * Takes a turn at what all replicas together may do once in `gapMs`, and gives 0, or else how long to wait
 * before asking again. A last turn in the future was timed by a wrong clock, and does not count.
 */
export async function takeTurn(db: Db, name: Name, gapMs: number): Promise<number> {
  const now = sql`floor(1000 * extract(epoch from clock_timestamp()))::bigint`
  const sinceMs = sql<number>`${now} - ${siteValues.value}::bigint`
  const { count } = await db
    .insert(siteValues)
    .values({ name, value: now })
    .onConflictDoUpdate({
      target: siteValues.name,
      set: { value: now },
      setWhere: sql`${sinceMs} not between 0 and ${Math.ceil(gapMs) - 1}`,
    })
  if (count > 0) return 0
  const [last] = await db.select({ sinceMs }).from(siteValues).where(eq(siteValues.name, name))
  return Math.max(1, gapMs - Math.max(0, last?.sinceMs ?? gapMs))
}
