// Addresses that expire. Apps load pictures without a token, so the address itself must show that a
// reader was given it lately. Postgres holds bare paths, which are signed on their way out. A path that
// misses this is refused by files.ts, so a mistake gives a picture that does not load, and never a leak.
import { createHmac, timingSafeEqual } from 'node:crypto'
import type { FastifyInstance, preSerializationHookHandler } from 'fastify'
import { LRUCache } from 'lru-cache'
import { isPrivateFile, MEDIA_PATH } from '../../../model/media.js'
import { plugin } from '../../runtime/plugin.js'
import { hasFileFields, mapFileFields } from './file-fields.js'

declare module 'fastify' {
  interface FastifyInstance {
    pictureAddresses: PictureAddresses
  }
}

const HOUR = 3600
/** An address is the same all through an hour, so that a browser can keep its picture, and lasts two more. */
const HOURS = 3
const MAX_KEPT = 10_000

const currentHour = (): number => Math.floor(Date.now() / 1000 / HOUR)

export class PictureAddresses {
  readonly #key: Buffer
  readonly #signatures = new LRUCache<string, string>({ max: MAX_KEPT })

  constructor(private readonly app: FastifyInstance) {
    this.#key = app.keyFor('picture addresses')
  }

  /** The logo is shown to strangers. */
  expires(name: string): boolean {
    const { site } = this.app
    return (
      isPrivateFile(name) || (site.isMembersOnly && MEDIA_PATH + name !== site.settings.logo_url)
    )
  }

  /** What was signed can be used again for as long as this stays the same. */
  get period(): string {
    return `${currentHour()} ${this.app.site.isMembersOnly}`
  }

  /** The address of the stored file at `path`, which is the path itself unless it expires. */
  readonly sign = (path: string): string => {
    const name = path.slice(MEDIA_PATH.length)
    if (!path.startsWith(MEDIA_PATH) || !this.expires(name)) return path
    const expires = (currentHour() + HOURS) * HOUR
    const signed = `${name} ${expires}`
    let signature = this.#signatures.get(signed)
    if (!signature) this.#signatures.set(signed, (signature = this.#signatureOf(signed)))
    return `${path}?expires=${expires}&signature=${signature}`
  }

  /** A route's reply gets this by itself. It is for what becomes JSON in another way. */
  signAll<Value>(schema: object, value: Value): Value {
    return mapFileFields(schema, value, this.sign)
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

export default plugin('picture-addresses', ['auth', 'site'], async (app) => {
  const addresses = new PictureAddresses(app)
  app.decorate('pictureAddresses', addresses)
  app.addHook('onRoute', (route) => {
    const replies = (route.schema?.response ?? {}) as Record<number, object>
    if (!Object.values(replies).some(hasFileFields)) return
    const sign: preSerializationHookHandler = (_, { statusCode }, payload, done) =>
      done(null, addresses.signAll(replies[statusCode] ?? {}, payload))
    route.preSerialization = [route.preSerialization ?? [], sign].flat()
  })
})
