// Addresses that expire. Apps load pictures without a token, so the address itself must show that a
// reader was given it lately. It is signed in the finished JSON, which keeps the time out of every
// query and cache. A reply that misses this has a picture that does not load, and never one that leaks.
import { createHmac, timingSafeEqual } from 'node:crypto'
import type { FastifyInstance } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { LRUCache } from 'lru-cache'
import { isPrivateFile, MEDIA_PATH, PRIVATE_MARK } from '../../../model/media.js'

declare module 'fastify' {
  interface FastifyInstance {
    pictureAddresses: PictureAddresses
  }
}

export const FILE_NAME = `[0-9a-f]{32}(?:${PRIVATE_MARK})?(?:-small)?\\.(?:jpg|webp)`

const HOUR = 3600
/** An address is the same all through an hour, so that a browser can keep its picture, and lasts two more. */
const HOURS = 3
const MAX_KEPT = 10_000

// A quote in a member's text is escaped, so only a field can match. In Chirpy's own API a linked
// image's `url` is a member's choice, but it is never a bare path.
const fieldOf = (origin: string): RegExp =>
  new RegExp(`((?:url|avatar|avatar_static)":"${origin}${MEDIA_PATH})(${FILE_NAME})(?=")`, 'g')
const [PATHS, URLS] = [fieldOf(''), fieldOf('https?://[^"/]+')]

export class PictureAddresses {
  readonly #key: Buffer
  readonly #signatures = new LRUCache<string, string>({ max: MAX_KEPT })

  constructor(private readonly app: FastifyInstance) {
    this.#key = app.keyFor('picture addresses')
  }

  get allExpire(): boolean {
    const { site } = this.app
    return site.settings.expiring_pictures && site.isMembersOnly
  }

  /** The logo is shown to strangers. */
  expires(name: string): boolean {
    if (isPrivateFile(name)) return true
    return this.allExpire && MEDIA_PATH + name !== this.app.site.settings.logo_url
  }

  /** `areWhole` is for Mastodon's API, whose addresses have an origin. */
  sign(json: string, areWhole = false): string {
    if (!json.includes(this.allExpire ? MEDIA_PATH : PRIVATE_MARK)) return json
    const expires = (Math.floor(Date.now() / 1000 / HOUR) + HOURS) * HOUR
    return json.replace(areWhole ? URLS : PATHS, (field: string, _, name: string) => {
      if (!this.expires(name)) return field
      const signed = `${name} ${expires}`
      let signature = this.#signatures.get(signed)
      if (!signature) this.#signatures.set(signed, (signature = this.#signatureOf(signed)))
      return `${field}?expires=${expires}&signature=${signature}`
    })
  }

  /** Zero or less unless the address is ours and still good. */
  secondsLeft(name: string, { expires, signature }: Record<string, unknown>): number {
    const right = Buffer.from(this.#signatureOf(`${name} ${Number(expires)}`))
    const given = Buffer.from(String(signature))
    const isOurs = given.length === right.length && timingSafeEqual(given, right)
    return isOurs ? Math.floor(Number(expires) - Date.now() / 1000) : 0
  }

  #signatureOf(text: string): string {
    return createHmac('sha256', this.#key).update(text).digest('hex').slice(0, 32)
  }
}

export default fastifyPlugin(
  async (app) => {
    const addresses = new PictureAddresses(app)
    app.decorate('pictureAddresses', addresses)
    // It runs before a route's own hook, so an ETag changes with the addresses.
    app.addHook('onSend', (request, reply, payload, done) => {
      // A cached page of site-wide chirps comes as bytes.
      const mayHaveAny = addresses.allExpire
        ? typeof payload === 'string' || Buffer.isBuffer(payload)
        : typeof payload === 'string' && payload.includes(PRIVATE_MARK)
      if (!mayHaveAny || !String(reply.getHeader('content-type')).startsWith('application/json'))
        return done()
      done(null, addresses.sign(String(payload), !!request.routeOptions.config.grant))
    })
  },
  { name: 'picture-addresses', dependencies: ['auth', 'site'] },
)
