import type { PageQuery } from '../model/common.js'
import { ApiError } from './errors.js'
import type { CallOptions } from './retrying-fetch.js'
import type { Call, Query, Reply, Send } from './transport.js'

/** One page of a list. Iterating it yields its items and then those of every later page. */
export interface Page<T> extends AsyncIterable<T> {
  items: T[]
  /** Fetches the following page. Absent on the last. */
  next?: (options?: CallOptions) => Promise<Page<T>>
}

export type Lister<T, Q = PageQuery> = (query?: Q, options?: CallOptions) => Promise<Page<T>>
export type ListerOf<T> = (id: number, query?: PageQuery, options?: CallOptions) => Promise<Page<T>>
export type Getter<T> = (options?: CallOptions) => Promise<T>
export type Method<Input, T = void> = (input: Input, options?: CallOptions) => Promise<T>

export type Toggles<Name extends string> = Record<Name | `un${Name}`, Method<number>>

/** For each name, a method that PUTs it and an `un` method that DELETEs it. */
export function toggles<Name extends string>(
  act: Verbs['act'],
  path: string,
  names: readonly Name[],
): Toggles<Name> {
  const set =
    (method: string, name: Name): Method<number> =>
    (id, options) =>
      act(method, `${path}/${id}/${name}`, options)
  const methods = names.flatMap((name) => [
    [name, set('PUT', name)],
    [`un${name}`, set('DELETE', name)],
  ])
  return Object.fromEntries(methods) as Toggles<Name>
}

/** The shapes of call that the API has. */
export interface Verbs {
  json: <T>(method: string, path: string, call?: Call) => Promise<T>
  text: (path: string, call?: Call) => Promise<string>
  /** For a route that answers with nothing. */
  act: (method: string, path: string, call?: Call) => Promise<void>
  /** Deletes a thing. Not repeated when in doubt, since a repeat would report it as missing. */
  remove: (path: string, call?: Call) => Promise<void>
  page: <T>(path: string, query?: Query, options?: CallOptions) => Promise<Page<T>>
}

export function createVerbs(send: Send): Verbs {
  async function page<T>(path: string, query?: Query, options?: CallOptions): Promise<Page<T>> {
    const reply = await send('GET', path, { ...options, query })
    const following = nextQuery(reply.response.headers)
    const first: Page<T> = {
      items: parseJson<T[]>(reply),
      next: following && ((overrides = options) => page<T>(path, following, overrides)),
      async *[Symbol.asyncIterator]() {
        for (let it: Page<T> | undefined = first; it; it = await it.next?.()) yield* it.items
      },
    }
    return first
  }

  return {
    page,
    json: async (method, path, call) => parseJson(await send(method, path, call)),
    text: async (path, call) => (await send('GET', path, call)).text,
    act: async (method, path, call) => void (await send(method, path, call)),
    remove: async (path, call) => void (await send('DELETE', path, { ...call, repeatable: false })),
  }
}

/** Only the link's query is used, so a link can never lead credentials to another address. */
function nextQuery(headers: Headers): Query | undefined {
  const query = /<[^>?]*\?([^>]*)>\s*;\s*rel="?next\b/.exec(headers.get('link') ?? '')?.[1]
  return query === undefined ? undefined : Object.fromEntries(new URLSearchParams(query))
}

function parseJson<T>({ response, text }: Reply): T {
  try {
    return JSON.parse(text) as T
  } catch {
    const body = { error: 'The reply is not JSON: is this a Chirpy server?', code: 'not_json' }
    throw new ApiError(response, JSON.stringify(body))
  }
}
