import type { FastifyRequest } from 'fastify'
import { badRequest } from './http-error.js'

/** Where others find this server's API and pictures, and its pages. */
export interface Origins {
  api: string
  site: string
}

/** As a name in DNS, with its port. It is repeated in reply headers, for which a proxy has little room. */
const MAX_HOST_LENGTH = 260

export function findOrigins({ protocol, host, server }: FastifyRequest): Origins | undefined {
  const { apiUrl, siteUrl, corsOrigins } = server.config
  // A proxy may have changed the Host. A site that needs CORS is at another origin than its API.
  const api =
    apiUrl ??
    (siteUrl && !corsOrigins.includes(siteUrl) ? siteUrl : undefined) ??
    (host.length <= MAX_HOST_LENGTH && /^https?$/.test(protocol)
      ? URL.parse(`${protocol}://${host}`)?.origin
      : undefined)
  return api === undefined ? undefined : { api, site: siteUrl ?? api }
}

export function originsOf(request: FastifyRequest): Origins {
  const origins = findOrigins(request)
  if (!origins) throw badRequest('The Host header is not a host name')
  return origins
}
