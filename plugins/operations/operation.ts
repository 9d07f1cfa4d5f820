// How a file in routes/ declares what its URL does.
import type { FastifyContextConfig, FastifyReply, FastifyRequest, RouteOptions } from 'fastify'
import { Type, type Static, type TSchema } from 'typebox'
import type { Config } from '../../config.js'
import { IdParams, PageQuery, type Range } from '../../model/common.js'
import type { Access } from '../auth/caller.js'
import type { FormShape } from '../http/media/upload-forms.js'
import { page } from '../http/replies/paging.js'
import type { WorkloadChoice } from '../shedding/shedder.js'
import type { Callable, Context, Policy } from './context.js'

type Of<Schema> = Schema extends TSchema ? Static<Schema> : unknown
type Part = TSchema | undefined

/** All that a declaration says besides its work. `routing.ts` makes a route of it. */
export interface Terms<
  Params extends Part = Part,
  Query extends Part = Part,
  Body extends Part = Part,
  Reply extends Part = Part,
>
  extends
    Omit<Policy, 'url' | 'workload'>,
    Pick<
      FastifyContextConfig,
      'public' | 'grant' | 'isScraped' | 'deadlineSeconds' | 'takesVideo' | 'isRemembered'
    > {
  /** Without one, it is left out of the API's reference. */
  summary?: string
  description?: string
  /** `database`, unless it says otherwise. */
  workload?: WorkloadChoice
  /** Any that its folders do not name follow the file's name in the URL. */
  params?: Params
  query?: Query
  /** If every field is optional, so is the body. */
  body?: Body
  /** It picks what may be shown, so the work can return a whole row. Without one, the answer is a 204. */
  reply?: Reply
  status?: 201 | 202 | 302
  /** Other successes, by their status. */
  otherReplies?: Record<number, TSchema>
  /** Answers 304 to a caller who has the reply already. */
  etag?: boolean
  /** The reply holds a secret, so nothing may keep it. */
  noStore?: boolean
  /** It is safe to repeat as it is, so no answer is kept for an `Idempotency-Key`. */
  isIdempotent?: boolean
  /** Its URL has `un` before the file's name. */
  undoes?: boolean
  /** It takes a file in a form, and has the gate and the time of an upload. */
  upload?: true | FormShape
  /** Reads the body in place of its API's own parser. */
  parseBody?: (request: FastifyRequest, bytes: Buffer) => unknown
  isServed?: (config: Config) => boolean
  /** Fastify's own options, for what nothing above covers. */
  route?: Pick<RouteOptions, 'bodyLimit' | 'exposeHeadRoute' | 'preParsing'> & { headers?: TSchema }
}

type Typed<Params, Query, Body> = FastifyRequest<{
  Params: Of<Params>
  Querystring: Of<Query>
  Body: Of<Body>
}>

export interface Served extends Terms, Pick<Policy, 'url'> {
  workload: WorkloadChoice
  serve(request: FastifyRequest, reply: FastifyReply): unknown
}
export type Operation<Input, Result> = Served & Callable<Input, Result>

/** For what is HTTP by nature, such as a download, a stream, a redirect or a cookie. Nothing else can call it. */
export function httpOperation<
  Params extends Part = undefined,
  Query extends Part = undefined,
  Body extends Part = undefined,
  Reply extends Part = undefined,
>(
  declaration: Terms<Params, Query, Body, Reply> & {
    serve(
      request: Typed<Params, Query, Body>,
      reply: FastifyReply,
    ): Of<Reply> | Promise<Of<Reply> | void>
  },
): Served {
  return { url: '', workload: declaration.upload ? 'pictures' : 'database', ...declaration }
}

/** An upload's `file` only says that it came. */
export type Input<Params, Query, Body> = Of<Params> & Of<Query> & Omit<Of<Body>, 'file'>

/** The path's parameters come last, so that no field of a body can stand in for one. */
export function inputOf({ params, query, body }: FastifyRequest, terms: Terms): never {
  return {
    ...((terms.body ? body : terms.query && query) as object),
    ...(params as object),
  } as never
}

export function operation<
  Result extends Of<Reply>,
  Params extends Part = undefined,
  Query extends Part = undefined,
  Body extends Part = undefined,
  Reply extends Part = undefined,
>(
  declaration: Terms<Params, Query, Body, Reply> & {
    run: (context: Context, input: Input<Params, Query, Body>) => Result | Promise<Result>
    /** Adds what only HTTP has, such as a cookie, and gives what is sent. */
    respond?: (reply: FastifyReply, result: Result, input: Input<Params, Query, Body>) => Of<Reply>
  },
): Operation<Input<Params, Query, Body>, Result> {
  const { run, respond } = declaration
  const serve: Served['serve'] = respond
    ? async (request, reply) => {
        const input = inputOf(request, declaration)
        return respond(reply, await run(request, input), input)
      }
    : (request) => run(request, inputOf(request, declaration))
  return { ...httpOperation({ ...(declaration as Terms), serve }), run }
}

/** A GET of one page at a time, which links to the next. */
export function list<
  Result extends Of<Item> & { id: number },
  Item extends TSchema,
  Params extends Part = undefined,
  Query extends Part = typeof PageQuery,
>(
  declaration: Omit<Terms<Params, Query>, 'method' | 'body' | 'reply'> & {
    item: Item
    /** Unless the caller asks for the other. */
    sort: Range['sort']
    /** What pages go by, if not an item's `place` or id. */
    placeOf?: (item: Result) => number
    run: (context: Context, input: Of<Params> & Of<Query> & { range: Range }) => Promise<Result[]>
  },
): Operation<Of<Params> & Of<Query> & { range: Range }, Result[]> {
  const { item, sort, placeOf, run, ...rest } = declaration
  const terms: Terms = { method: 'GET', query: PageQuery, reply: Type.Array(item), ...rest }
  const serve: Served['serve'] = (request, reply) =>
    page(
      reply,
      sort,
      (range) => run(request, Object.assign(inputOf(request, terms), { range })),
      placeOf,
    )
  return { ...httpOperation({ ...terms, serve }), run }
}

export type Toggle<Result = unknown> = [
  on: Operation<{ id: number }, Result>,
  off: Operation<{ id: number }, Result>,
]

/** A PUT that turns something on, and a DELETE that turns it off. Both can be repeated. */
export function toggle({
  summaries: [on, off],
  access = 'member',
  run,
}: {
  summaries: [on: string, off: string]
  access?: Access
  run: (context: Context, id: number, isOn: boolean) => Promise<unknown>
}): Toggle {
  const half = (method: 'PUT' | 'DELETE', summary: string) =>
    operation({
      method,
      summary,
      access,
      params: IdParams,
      run: (context, { id }) => run(context, id, method === 'PUT'),
    })
  return [half('PUT', on), half('DELETE', off)]
}

/** A moderator's operation, for the operator too. It needs a URL under /admin, since a browser sends that password nowhere else. */
export const forOperator = (declared: Served): Served => ({ ...declared, access: 'operator' })

/** A reply that is not JSON. */
export const contentOfType = (description: string, ...types: string[]): TSchema => ({
  description,
  content: Object.fromEntries(
    types.map((type) => [
      type,
      { schema: Type.String(type.startsWith('text/') ? {} : { format: 'binary' }) },
    ]),
  ),
})
