// OAuth scopes, as Mastodon names them. The web app bundles this file, so it imports nothing.

const BOTH = [
  'accounts',
  'blocks',
  'bookmarks',
  'favourites',
  'filters',
  'follows',
  'lists',
  'mutes',
  'notifications',
  'statuses',
] as const
const READ = [...BOTH, 'search'] as const
const WRITE = [...BOTH, 'conversations', 'media', 'reports'] as const

/** What a route can ask of a token. */
export type Grant =
  'profile' | 'push' | `read:${(typeof READ)[number]}` | `write:${(typeof WRITE)[number]}`

export const SCOPES = [
  ...['read', 'write', 'follow', 'push', 'profile'],
  ...READ.map((name) => `read:${name}`),
  ...WRITE.map((name) => `write:${name}`),
]

/** Some apps always ask for Mastodon's `admin` scopes, which open nothing here. */
export const isScope = (name: string): boolean =>
  SCOPES.includes(name) || /^admin:(read|write)(:[a-z_]{1,30})?$/.test(name)

export const parseScopes = (text = ''): string[] => [...new Set(text.match(/[^\s+]+/g) ?? ['read'])]

export function covers(held: readonly string[], needed: string): boolean {
  if (held.some((scope) => needed === scope || needed.startsWith(`${scope}:`))) return true
  if (needed === 'profile') return covers(held, 'read:accounts')
  return held.includes('follow') && /^(read|write):(follows|blocks|mutes)$/.test(needed)
}

export const canWrite = (held: readonly string[]): boolean =>
  WRITE.some((name) => covers(held, `write:${name}`))
