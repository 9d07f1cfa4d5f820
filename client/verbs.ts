// Makes a method of an operation. Its arguments are the path's parameters, then any input, then options.
import { UPLOAD_SECONDS } from '../model/bounds.js'
import { ApiError } from './errors.js'
import type { Operations } from './operations.js'
import type { CallOptions } from './retrying-fetch.js'
import type { Call, Query, Reply, Send } from './transport.js'

/** One page of a list. Iterating it yields its items and then those of every later page. */
export interface Page<T> extends AsyncIterable<T> {
  items: T[]
  /** Fetches the following page. Absent on the last. */
  next?: (options?: CallOptions) => Promise<Page<T>>
}

type Key = keyof Operations
type InputOf<K extends Key> = Operations[K]['input']
type ReplyOf<K extends Key> = Operations[K]['reply']
type ItemOf<K extends Key> = ReplyOf<K> extends (infer Item)[] ? Item : never
type Optional<Value, IsOptional> = IsOptional extends true ? [input?: Value] : [input: Value]
type Method<K extends Key, Input extends unknown[], Result = ReplyOf<K>, Options = CallOptions> = (
  ...args: [...Operations[K]['params'], ...Input, options?: Options]
) => Promise<Result>
type WithInput<K extends Key, Result> = Method<
  K,
  Optional<InputOf<K>, object extends InputOf<K> ? true : false>,
  Result
>

/** For a PUT or DELETE that needs a key, since its repeat would find its code used up, or its thing gone. */
export const ONCE = { repeatable: false }
/** For a POST that is harmless to make twice, and so needs no key. */
export const REPEATABLE = { repeatable: true }

export interface Verbs {
  /** It takes no input. */
  plain: <K extends Key>(key: K, fixed?: Call) => Method<K, []>
  /** It takes the operation's body, or for a GET its query. */
  withInput: <K extends Key>(key: K, fixed?: Call) => WithInput<K, ReplyOf<K>>
  /** It takes just one field of that. */
  withField: <K extends Key, Name extends keyof InputOf<K>>(
    key: K,
    name: Name,
    fixed?: Call,
  ) => Method<K, Optional<InputOf<K>[Name], undefined extends InputOf<K>[Name] ? true : false>>
  /** It takes that field among its options. */
  withOption: <K extends Key, Name extends keyof InputOf<K>>(
    key: K,
    name: Name,
    fixed?: Call,
  ) => Method<K, [], ReplyOf<K>, CallOptions & Pick<InputOf<K>, Name>>
  /** It takes a file, with any other fields of the form. */
  upload: <K extends Key>(
    key: K,
  ) => (
    form: {
      [Name in keyof InputOf<K>]: Name extends 'file' | 'thumbnail' ? Blob : InputOf<K>[Name]
    },
    options?: CallOptions,
  ) => Promise<ReplyOf<K>>
  paged: <K extends Key>(key: K, usual?: InputOf<K>) => WithInput<K, Page<ItemOf<K>>>
  text: <K extends Key>(key: K) => Method<K, [], string>
}

export function createVerbs(send: Send): Verbs {
  /** `work` gets the arguments that follow the path's. */
  const method =
    (key: Key, work: (verb: string, path: string, ...rest: never[]) => Promise<unknown>) =>
    (...args: unknown[]): Promise<never> => {
      const [verb = '', pattern = ''] = key.split(' ')
      const path = pattern.replace(/:\w+/g, () => encodeURIComponent(args.shift() as string))
      return work(verb, path, ...(args as never[])) as Promise<never>
    }

  async function json(verb: string, path: string, input: object | undefined, call: Call) {
    const reply = await send(verb, path, { [verb === 'GET' ? 'query' : 'body']: input, ...call })
    return [202, 204].includes(reply.response.status) ? undefined : parseJson(reply)
  }

  async function page<T>(path: string, query: Query, options?: CallOptions): Promise<Page<T>> {
    const reply = await send('GET', path, { ...options, query })
    const following = nextQuery(reply.response.headers)
    const first: Page<T> = {
      items: parseJson(reply) as T[],
      next: following && ((overrides = options) => page<T>(path, following, overrides)),
      async *[Symbol.asyncIterator]() {
        for (let it: Page<T> | undefined = first; it; it = await it.next?.()) yield* it.items
      },
    }
    return first
  }

  return {
    plain: (key, fixed) =>
      method(key, (verb, path, options?: Call) =>
        json(verb, path, undefined, { ...fixed, ...options }),
      ),
    withInput: (key, fixed) =>
      method(key, (verb, path, input?: object, options?: Call) =>
        json(verb, path, input, { ...fixed, ...options }),
      ),
    withField: (key, name, fixed) =>
      method(key, (verb, path, value?: unknown, options?: Call) =>
        json(verb, path, { [name]: value }, { ...fixed, ...options }),
      ),
    withOption: (key, name, fixed) =>
      method(key, (verb, path, { [name]: value, ...options }: Record<PropertyKey, unknown> = {}) =>
        json(verb, path, { [name]: value }, { ...fixed, ...options }),
      ),
    upload: (key) =>
      method(key, (verb, path, { file, ...fields }: { file: Blob }, options?: Call) => {
        const form = new FormData()
        for (const [name, value] of Object.entries<string | Blob>(fields))
          if (value) form.set(name, value)
        form.set('file', file)
        // A repeat leaves at worst a spare upload, which is swept.
        return json(verb, path, form, { timeout: UPLOAD_SECONDS * 1000, ...options, ...REPEATABLE })
      }),
    paged: (key, usual) =>
      method(key, (_, path, query: Query = {}, options?: Call) => {
        const given = Object.entries(query).filter(([, value]) => value !== undefined)
        return page(path, { ...(usual as Query), ...Object.fromEntries(given) }, options)
      }),
    text: (key) =>
      method(key, async (verb, path, options?: Call) => (await send(verb, path, options)).text),
  }
}

/** Only the link's query is used, so a link can never lead credentials to another address. */
function nextQuery(headers: Headers): Query | undefined {
  const query = /<[^>?]*\?([^>]*)>\s*;\s*rel="?next\b/.exec(headers.get('link') ?? '')?.[1]
  return query === undefined ? undefined : Object.fromEntries(new URLSearchParams(query))
}

function parseJson({ response, text }: Reply): unknown {
  try {
    return JSON.parse(text)
  } catch {
    const body = { error: 'The reply is not JSON: is this a Chirpy server?', code: 'not_json' }
    throw new ApiError(response, JSON.stringify(body))
  }
}
