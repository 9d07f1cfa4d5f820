import { findAccounts, type AccountRow } from '../../db/queries/chirps/statuses.js'
import { listRelations } from '../../db/queries/people/relationships.js'
import { accountUrl, toHtml } from '../../model/html.js'
import { found } from '../http/errors/http-error.js'
import type { Origins } from '../http/requests/origins.js'
import type { Context } from '../operations/context.js'
import type { Account, CredentialAccount, Relationship } from './entities.js'

export const avatarOf = (path: string | null, { fileUrl, site }: Origins): string =>
  path ? fileUrl(path) : `${site}/app/assets/icon-192.png`

export function toAccount(row: AccountRow, origins: Origins): Account {
  const { site } = origins
  // Apps fail on an account without these two.
  const avatar = avatarOf(row.avatar_url, origins)
  const header = `${site}/app/assets/header.png`
  const url = accountUrl(site, row.handle)
  return {
    id: String(row.id),
    username: row.handle,
    acct: row.handle,
    display_name: row.display_name,
    note: toHtml(row.bio, site),
    url,
    uri: url,
    avatar,
    avatar_static: avatar,
    header,
    header_static: header,
    locked: false,
    bot: row.is_bot,
    group: false,
    discoverable: true,
    created_at: new Date(row.created_at).toISOString(),
    last_status_at: row.last_chirp_at?.slice(0, 10) ?? null,
    statuses_count: row.chirp_count,
    followers_count: row.follower_count,
    following_count: row.following_count,
    fields: [],
    emojis: [],
  }
}

export async function showAccounts(
  { db, viewer, origins }: Pick<Context, 'db' | 'viewer' | 'origins'>,
  members: { id: number }[],
): Promise<Account[]> {
  const ids = [...new Set(members.map(({ id }) => id))]
  return (await findAccounts(db, viewer, ids)).map((row) => toAccount(row, origins))
}

const findAccount = async ({ db, viewer }: Context, id: number): Promise<AccountRow> =>
  found('Account not found', (await findAccounts(db, viewer, [id]))[0])

export const showAccount = async (context: Context, id: number): Promise<Account> =>
  toAccount(await findAccount(context, id), context.origins)

export async function showOwnAccount(context: Context): Promise<CredentialAccount> {
  const row = await findAccount(context, context.member.id)
  return {
    ...toAccount(row, context.origins),
    source: {
      note: row.bio,
      privacy: 'public',
      sensitive: false,
      language: '',
      fields: [],
      follow_requests_count: 0,
    },
    // Mastodon's role of an ordinary member.
    role: { id: '-99', name: '', color: '', permissions: '0', highlighted: false },
  }
}

export async function showRelationships(context: Context, ids: number[]): Promise<Relationship[]> {
  return (await listRelations(context.db, context.member.id, ids)).map((it) => ({
    ...it,
    id: String(it.id),
    showing_reblogs: it.following,
    notifying: false,
    languages: [],
    muting_notifications: it.muting,
    requested: false,
    requested_by: false,
    domain_blocking: false,
    endorsed: false,
    note: '',
  }))
}

/** The handle in `ada`, `@ada`, `@ada@this.site` or the address of her page. Undefined for another site's. */
export function localHandle(context: Context, text: string): string | undefined {
  const url = URL.parse(text)
  const [, handle, host] = url
    ? [undefined, /^\/(?:@|app\/users\/)(\w+)$/.exec(url.pathname)?.[1], url.host]
    : (/^@?(\w{1,30})(?:@(\S+))?$/.exec(text.trim()) ?? [])
  return !host || context.isOwnHost(host) ? handle : undefined
}
