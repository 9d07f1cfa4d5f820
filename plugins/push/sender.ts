// Encrypts and signs one push, and hands it to its service.
import { createECDH, createHmac } from 'node:crypto'
import type { FastifyInstance } from 'fastify'
import { LRUCache } from 'lru-cache'
import type { Db } from '../../db/connection/handle.js'
import { PUSH_HOURS } from '../../db/queries/notifications/deliveries.js'
import {
  dropSubscription,
  type Subscription,
} from '../../db/queries/notifications/subscriptions.js'
import { lastingValue } from '../../db/queries/site/values.js'
import { isLoopbackName } from '../../model/loopback.js'
import { inEnglish, phrase } from '../../model/words.js'
import { CallFailed } from '../outbound/addresses.js'

export type Keys = Record<'publicKey' | 'privateKey', string>
type Target = Pick<Subscription, 'id' | 'endpoint' | 'keys' | 'app' | 'failures'>

interface Envelope {
  /** A service keeps only the newest push of a topic for a device that is away. */
  topic: string
  isUrgent: boolean
  /** A relay takes every push, and calls this if it then finds the device gone. */
  unsubscribeUrl?: string
  signal?: AbortSignal
}

/** A signature lasts twelve hours, and Apple asks for no more than one an hour. */
const SIGNATURE_MS = 6 * 3_600_000

/** A few minutes of retries. */
const FAILURES_BEFORE_WARNING = 8
/** Windows answers this when it is sent too much. */
const THROTTLED = 406

/** The site's keys, made on first use. Every subscription is tied to them. */
export async function loadKeys(db: Db): Promise<Keys> {
  const curve = createECDH('prime256v1')
  const privateKey = await lastingValue(db, 'push_key', () => {
    curve.generateKeys()
    return Buffer.from(curve.getPrivateKey('hex').padStart(64, '0'), 'hex').toString('base64url')
  })
  curve.setPrivateKey(privateKey, 'base64url')
  return { privateKey, publicKey: curve.getPublicKey('base64url') }
}

export class Sender {
  readonly #signatures = new LRUCache<string, Record<string, string | undefined>>({
    max: 200,
    ttl: SIGNATURE_MS,
  })

  /** The service that the console warns of, until it takes a push. */
  #troubledHost?: string

  constructor(
    private readonly app: FastifyInstance,
    private readonly keys: Keys,
  ) {}

  /** Whom a service can write to about this sender. Apple refuses a local name. */
  get #contact(): string {
    const { siteUrl = '', acmeEmail } = this.app.config
    const site = URL.parse(siteUrl)
    if (site?.protocol === 'https:' && !isLoopbackName(site.hostname)) return siteUrl
    return `mailto:${this.app.site.settings.operator_email ?? acmeEmail ?? 'nobody@example.com'}`
  }

  /** Throws a `CallFailed` unless the service takes it. A subscription that the service has forgotten is dropped. */
  async send(target: Target, message: object, envelope: Envelope): Promise<void> {
    const { encrypt, getVapidHeaders } = await import('web-push')
    const { endpoint, keys, app, failures } = target
    const { origin, host } = new URL(endpoint)
    const encoding = app && !app.isStandard ? 'aesgcm' : 'aes128gcm'
    const { publicKey, privateKey } = this.keys
    const slot = `${encoding} ${origin} ${this.#contact}`
    const signature =
      this.#signatures.get(slot) ??
      getVapidHeaders(origin, this.#contact, publicKey, privateKey, encoding)
    if (!this.#signatures.has(slot)) this.#signatures.set(slot, signature)

    const sealed = encrypt(keys.p256dh, keys.auth, JSON.stringify(message), encoding)
    const headers = {
      authorization: String(signature.Authorization),
      'content-type': 'application/octet-stream',
      'content-encoding': encoding,
      ttl: String(PUSH_HOURS * 3600),
      urgency: envelope.isUrgent ? 'high' : 'normal',
      // Keyed, so that the service cannot tell who shares a conversation.
      topic: createHmac('sha256', keys.auth).update(envelope.topic).digest('hex').slice(0, 32),
      ...(envelope.unsubscribeUrl && { 'unsubscribe-url': envelope.unsubscribeUrl }),
      ...(encoding === 'aesgcm' && {
        encryption: `salt=${sealed.salt}`,
        'crypto-key': `dh=${Buffer.from(sealed.localPublicKey).toString('base64url')};${signature['Crypto-Key']}`,
      }),
    }
    const { outbound, database, warnings } = this.app
    const call = { body: sealed.cipherText, headers, maxBytes: 4096, failures }
    const answer = await outbound
      .call(endpoint, { ...call, throttledBy: THROTTLED, signal: envelope.signal })
      .catch((error: unknown) => {
        if (!(error instanceof CallFailed)) throw error
        if (!error.retryInMs || failures >= FAILURES_BEFORE_WARNING)
          this.#warn(host, `Pushes are not being sent: ${error.message}`)
        throw error
      })
    const { status, body, headers: said } = answer
    if (status < 300) return host === this.#troubledHost ? warnings.clear('push') : undefined
    const refusal = phrase('{host} answered {status}', { host, status })
    if (status === 404 || status === 410) await dropSubscription(database.db, target)
    else {
      // Only the operator sees the service's words, and not a device's secret among them.
      const words = String(said['x-wns-error-description'] ?? body).replace(/[\w%-]{32,}/g, '…')
      const quoted = words.trim().slice(0, 200)
      this.#warn(host, `A push was refused, and dropped: ${inEnglish(refusal)} “${quoted}”`)
    }
    throw new CallFailed(refusal)
  }

  #warn(host: string, message: string): void {
    this.#troubledHost = host
    this.app.warnings.report(message, 'push')
  }
}
