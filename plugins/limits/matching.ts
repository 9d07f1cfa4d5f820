/** What a rule's `match` is compared with: a route's pattern, an unknown path or an action. */
export interface Target {
  kind: 'route' | 'unknown' | 'action'
  method?: string
  name: string
}

export const NOT_FOUND: Target = { kind: 'action', name: 'event:not-found' }

const REQUEST_MATCH = /^(?:([A-Z-]+) )?(\*|\/\S*)$/

export const namesAction = (match: string): boolean => !REQUEST_MATCH.test(match)

/** Fastify serves a prefix's `/` route both with the slash and without. */
const withoutSlash = (path: string) => (path.endsWith('/') ? path.slice(0, -1) : path)

export function matcher(match: string): (target: Target) => boolean {
  const [isRequest, method, pattern = match] = REQUEST_MATCH.exec(match) ?? []
  const prefix = pattern.endsWith('*') ? pattern.slice(0, -1) : undefined
  return (target) => {
    if (Boolean(isRequest) === (target.kind === 'action')) return false
    if (method && method !== (target.method === 'HEAD' ? 'GET' : target.method)) return false
    if (prefix !== undefined) return target.name.startsWith(prefix)
    return target.kind !== 'unknown' && withoutSlash(target.name) === withoutSlash(pattern)
  }
}

/** Undoes the spellings of a URL that would hide its prefix. Unlike `decodeURI`, never throws. */
export function unknownPath(method: string, url: string): Target {
  const name = url
    .replace(/^https?:\/\/[^/]*/i, '')
    .replace(/%([2-7][\da-f])/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
  return { kind: 'unknown', method, name }
}
