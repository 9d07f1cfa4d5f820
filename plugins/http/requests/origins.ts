import type { FastifyInstance, FastifyRequest } from 'fastify'
import type { Wording } from '../../../model/words.js'
import { invalid } from '../errors/http-error.js'
import { siteLanguage, wordingIn } from './languages.js'

/** Where others find this server's API and pictures, and its pages. */
export interface Origins {
  api: string
  site: string
  /** The whole address of a stored file, signed if it must expire. */
  fileUrl: (path: string) => string
  /** The site's language, for text that is the same for every reader. */
  wording: () => Wording
}

export const originsAt = (server: FastifyInstance, api: string, site: string): Origins => ({
  api,
  site,
  fileUrl: (path) => api + server.pictureAddresses.sign(path),
  wording: () => wordingIn(siteLanguage(server)),
})

/** As a name in DNS, with its port. It is repeated in reply headers, for which a proxy has little room. */
const MAX_HOST_LENGTH = 260

export function findOrigins({ protocol, host, server }: FastifyRequest): Origins | undefined {
  const { apiUrl, siteUrl, corsOrigins, role } = server.config
  const isHost = host.length <= MAX_HOST_LENGTH && /^https?$/.test(protocol)
  const named = (): string | undefined =>
    isHost ? URL.parse(`${protocol}://${host}`)?.origin : undefined
  // A proxy may have changed the Host. A site that needs CORS is at another origin than its API.
  const api = apiUrl ?? (siteUrl && !corsOrigins.includes(siteUrl) ? siteUrl : named())
  const site = siteUrl ?? (role === 'static' ? named() : api)
  return api && site ? originsAt(server, api, site) : undefined
}

export function originsOf(request: FastifyRequest): Origins {
  const origins = findOrigins(request)
  if (!origins) throw invalid('The Host header is not a host name')
  return origins
}

/** Whether `host`, with or without its port, is a name of this site. */
export function isOwnHost(request: FastifyRequest, host: string): boolean {
  const origins = findOrigins(request)
  return (origins ? [origins.api, origins.site] : [])
    .map((origin) => new URL(origin))
    .some((own) => [own.host, own.hostname].includes(host.toLowerCase()))
}
