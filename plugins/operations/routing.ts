import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify'
import type { TObject } from 'typebox'
import { UPLOAD_SECONDS } from '../../model/bounds.js'
import { NoContent } from '../../model/common.js'
import uploads from '../http/media/uploads.js'
import { withEtag } from '../http/replies/etags.js'
import { scopeAt } from '../http/scopes.js'
import { plugin } from '../runtime/plugin.js'
import { meetLimitsOf } from './calls.js'
import { serveOnce } from './idempotency.js'
import type { Served } from './operation.js'

/** Each file in routes/, by its path, with what it exports. */
export type RouteFiles = [path: string, exports: Record<string, unknown>][]

const isOperation = (value: unknown): value is Served =>
  typeof (value as Partial<Served> | undefined)?.serve === 'function'

/** A file's path is its URL, with `_id` standing for `:id`. */
function urlOf(path: string, { params, undoes }: Served): string {
  const url = path
    .replaceAll('/_', '/:')
    .replace('/well-known', '/.well-known')
    .replace(/(?=[^/]+$)/, undoes ? 'un' : '')
  const names = Object.keys((params as TObject | undefined)?.properties ?? {})
  const last = names.filter((name) => !url.includes(`/:${name}/`))
  return [url, ...last.map((name) => (name === '*' ? name : `:${name}`))].join('/')
}

/** Every operation that the files export, each now with its URL. */
export const operationsIn = (files: RouteFiles): Served[] =>
  files.flatMap(([path, exports]) =>
    Object.values(exports)
      .flat()
      .filter(isOperation)
      .map((it) => Object.assign(it, { url: urlOf(path, it) })),
  )

function toRoute(declared: Served, prefix: string): RouteOptions {
  const { summary, description, params, query, body, reply, upload, noStore, sharesLimitsWith } =
    declared
  const {
    method,
    access,
    workload,
    grant,
    readOnly,
    isScraped,
    deadlineSeconds = upload && UPLOAD_SECONDS,
  } = declared
  const { headers, ...options } = declared.route ?? {}
  const status = declared.status ?? (reply ? 200 : 204)
  const parts = { summary, description, params, querystring: query, body, headers }
  const isBodyOptional =
    (body as TObject | undefined)?.properties && !(body as TObject).required?.length
  // A `light` one stores nothing itself. Mastodon's API, which has grants, takes a key only for a post.
  const keepsAnswers = method !== 'GET' && workload !== 'light' && !grant && !declared.isIdempotent
  return {
    ...options,
    method,
    url: declared.url.slice(prefix.length),
    config: {
      access,
      workload,
      grant,
      readOnly,
      isScraped,
      deadlineSeconds,
      public: declared.public,
      takesVideo: declared.takesVideo,
      isRemembered: declared.isRemembered,
      form: upload === true ? undefined : upload,
    },
    schema: {
      // Fastify warns of a part that is named and undefined.
      ...Object.fromEntries(Object.entries(parts).filter(([, part]) => part)),
      ...(upload && { consumes: ['multipart/form-data'] }),
      hide: !summary,
      response: { [status]: reply ?? NoContent, ...declared.otherReplies },
    },
    preValidation: isBodyOptional ? [(request, _, done) => ((request.body ??= {}), done())] : [],
    preHandler: sharesLimitsWith ? [(_, answer) => meetLimitsOf(answer, sharesLimitsWith)] : [],
    onSend: declared.etag ? [withEtag] : [],
    handler(request, answer) {
      if (noStore) answer.header('cache-control', 'no-store')
      void answer.code(status)
      const key = keepsAnswers && request.headers['idempotency-key']
      return key
        ? serveOnce(declared, request, answer, String(key))
        : declared.serve(request, answer)
    },
  }
}

async function addRoute(scope: FastifyInstance, declared: Served): Promise<void> {
  const { upload, parseBody } = declared
  const route = toRoute(declared, scope.prefix)
  if (!upload && !parseBody) return void scope.route(route)
  // Its way of reading a body must stay its own.
  await scope.register(async (own) => {
    if (upload) await own.register(uploads)
    if (parseBody) {
      own.removeAllContentTypeParsers()
      own.addContentTypeParser(
        '*',
        { parseAs: 'buffer' },
        async (request: FastifyRequest, bytes: Buffer) => parseBody(request, bytes),
      )
    }
    own.route(route)
  })
}

/** Sets each API up, and adds to it the operations under its prefix. */
export default plugin<{ routeFiles: RouteFiles }>(
  'routing',
  ['scopes', 'validation', 'calls', 'stored-rules', 'openapi'],
  async (app, { routeFiles }) => {
    const served = operationsIn(routeFiles).filter((it) => it.isServed?.(app.config) ?? true)
    for (const scope of app.scopes) {
      const setUp = async (inner: FastifyInstance): Promise<void> => {
        await scope.setUp(inner)
        for (const declared of served)
          if (scopeAt(app.scopes, declared.url) === scope) await addRoute(inner, declared)
      }
      await app.register(setUp, { prefix: scope.prefix })
    }
  },
)
