import { and, eq, gt, or, sql } from 'drizzle-orm'
import { MAX_UNUSED_APPS } from '../../../model/bounds.js'
import type { Db } from '../../connection/handle.js'
import { apiTokens, apps, authorizationCodes as codes } from '../../schema/index.js'
import { findRow, NOW } from '../rows.js'

export type App = typeof apps.$inferSelect
type AuthorizationCode = typeof codes.$inferSelect

/** Apps keep a registration for good, and cannot log in once it is swept. So one that has been used is kept long. */
export const abandoned = sql`
  coalesce(${apps.authorized_at} + interval '1 year', ${apps.created_at} + interval '7 days') < now()
  and not exists (select from ${apiTokens} where ${apiTokens.app_id} = ${apps.id})`

/** Past `MAX_UNUSED_APPS` the oldest unused one goes, so that a flood cannot stop others registering. */
export async function addApp(db: Db, fields: typeof apps.$inferInsert): Promise<App> {
  await db.execute(sql`
    delete from ${apps} where ${apps.id} = any(array(
      select ${apps.id} from ${apps} where ${apps.authorized_at} is null order by 1 desc offset ${MAX_UNUSED_APPS - 1}))`)
  return (await db.insert(apps).values(fields).returning())[0] as App
}

export const findApp = (db: Db, clientId: string): Promise<App | undefined> =>
  findRow(db, apps, eq(apps.client_id, clientId))

/** The app that holds a token, whether a member's or its own. */
export function findAppByToken(db: Db, tokenHash: string): Promise<App | undefined> {
  const holder = sql`(select ${apiTokens.app_id} from ${apiTokens} where ${apiTokens.token_hash} = ${tokenHash})`
  return findRow(db, apps, or(eq(apps.token_hash, tokenHash), eq(apps.id, holder)))
}

export async function setAppToken(db: Db, id: number, token_hash: string | null): Promise<void> {
  await db.update(apps).set({ token_hash }).where(eq(apps.id, id))
}

export async function addCode(
  tx: Db,
  fields: Omit<typeof codes.$inferInsert, 'expires_at'>,
): Promise<void> {
  await tx.insert(codes).values({ ...fields, expires_at: sql`now() + interval '10 minutes'` })
  await tx.update(apps).set({ authorized_at: NOW }).where(eq(apps.id, fields.app_id))
}

export const findCode = (db: Db, codeHash: string): Promise<AuthorizationCode | undefined> =>
  findRow(db, codes, and(eq(codes.code_hash, codeHash), gt(codes.expires_at, NOW)))

export async function spendCode(tx: Db, codeHash: string, token_hash: string): Promise<void> {
  await tx.update(codes).set({ token_hash }).where(eq(codes.code_hash, codeHash))
}

/** Does nothing unless the app holds the token. */
export async function revokeAppToken(tx: Db, appId: number, tokenHash: string): Promise<void> {
  const held = and(eq(apiTokens.app_id, appId), eq(apiTokens.token_hash, tokenHash))
  for (const { user_id } of await tx.delete(apiTokens).where(held).returning()) {
    await tx.announce(`account:${user_id}`)
  }
}
