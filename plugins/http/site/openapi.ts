import { createRequire } from 'node:module'
import { join } from 'node:path'
import swagger from '@fastify/swagger'
import swaggerUi from '@fastify/swagger-ui'
import { ErrorBody } from '../../../model/common.js'
import type { Access } from '../../auth/caller.js'
import { plugin } from '../../runtime/plugin.js'
import { pageHeaders } from '../security/headers.js'
import { OPEN } from './static.js'

const BEARER = { type: 'http', scheme: 'bearer' } as const

/** The ways in to each kind of route. An empty name is no credentials. */
const SCHEMES: Record<Access, string[]> = {
  anyone: ['', 'member'],
  member: ['member'],
  owner: ['member'],
  moderator: ['member'],
  session: ['refreshToken'],
  operator: ['operator', 'member'],
  'operator-password': ['operator'],
  'member-or-operator': ['member', 'operator'],
  polka: ['polka'],
  peer: [''],
}

/**
 * A Swagger UI plugin, which runs in the page. The document has no references, but Swagger UI searches
 * all of it for them, and has no option not to. So it is given an outline, and each route's bodies when
 * that route is opened. Showing the page and one route then takes Chromium 0.8 s of CPU, and not 6.7 s.
 * `resolveSubtree` is not a documented hook: api-docs.slow.js fails if it stops working.
 */
function onDemand(): object {
  let whole: object
  const inOutline = (key: string, value: unknown) =>
    key === 'responses' || key === 'requestBody' ? undefined : value
  const updateSpec = (update: (json: string) => unknown) => (json: string) =>
    update(JSON.stringify((whole = JSON.parse(json) as object), inOutline))
  const resolveSubtree = (_: object, path: string[]) =>
    Promise.resolve({ spec: path.reduce((part, key) => Reflect.get(part, key) as object, whole) })
  return { fn: { resolveSubtree }, statePlugins: { spec: { wrapActions: { updateSpec } } } }
}

export default plugin('openapi', ['guards'], async (app) => {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'Chirpy',
        version: '1',
        description: 'Routes and fields are added, never removed.',
      },
      components: {
        securitySchemes: {
          member: { ...BEARER, description: 'An access token or an API token' },
          refreshToken: BEARER,
          operator: { type: 'http', scheme: 'basic' },
          polka: {
            type: 'apiKey',
            in: 'header',
            name: 'Authorization',
            description: '`ApiKey <key>`',
          },
        },
      },
    },
    transform: ({ schema = {}, url, route }) => {
      const access = route.config?.access ?? 'anyone'
      const [, area = '', resource = ''] = url.split(/[/.]/)
      const described = {
        tags: [area === 'admin' ? 'operator' : resource],
        ...(access === 'owner' && { description: 'Takes an access token, not an API token.' }),
        ...schema,
        'x-access': access,
        security: SCHEMES[access].map((name) => (name ? { [name]: [] } : {})),
        response: { default: ErrorBody, ...(schema.response as object) },
      }
      return { url, schema: described }
    },
  })

  let document: string | undefined
  app.get('/api/openapi.json', OPEN, (_, reply) =>
    reply
      .type('application/json; charset=utf-8')
      .send((document ??= JSON.stringify(app.swagger()))),
  )

  // Swagger UI sets styles inline.
  const policy = `${pageHeaders()['content-security-policy']}; style-src 'self' 'unsafe-inline'`
  await app.register(async (docs) => {
    docs.addHook('onRoute', (route) => void (route.config = { ...route.config, ...OPEN.config }))
    docs.addHook('onRequest', async (_, reply) => {
      reply.header('content-security-policy', policy)
    })
    await docs.register(swaggerUi, {
      routePrefix: '/api/docs',
      // Once joined into one file by the build, it cannot find these by itself.
      baseDir: join(createRequire(import.meta.url).resolve('@fastify/swagger-ui'), '../static'),
      logo: null as never,
      theme: { title: 'Chirpy API' },
      uiConfig: {
        layout: 'BaseLayout',
        // Spread out, the list is so long that only the part in view is drawn, and cannot be searched.
        docExpansion: 'none',
        tagsSorter: 'alpha',
        plugins: [onDemand],
      },
    })
  })
})
