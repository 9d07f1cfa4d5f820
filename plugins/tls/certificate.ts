import { createPrivateKey, X509Certificate } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { isIP } from 'node:net'
import { createSecureContext } from 'node:tls'
import type { Config } from '../../config.js'
import { fileFault } from '../../db/backup/whole-file.js'
import type { Db } from '../../db/connection/handle.js'
import { readValue } from '../../db/queries/site/values.js'
import { Problem } from '../../model/problem.js'
import { inUtc } from '../../model/utc-time.js'

/** In PEM. `cert` is the whole chain. */
export interface Certificate {
  cert: string
  key: string
}

/** What all replicas know of a domain's certificate from one authority. */
export interface OrderState {
  certificate?: Certificate
  /** It is to be replaced now, whatever its dates. */
  isDue?: boolean
  /** No order is begun before this. It is stored before each, so a loop of restarts cannot hurry them. */
  notBefore?: number
  /** When this was written, which bounds the wait if the clock is then set back. */
  storedAt?: number
  /** Since the last success: the orders that count as refused, and those that were cut short and do not. */
  failures?: number
  spared?: number
  /** Why the last one failed, and what to do. */
  problem?: string
  /** What the authority is about to fetch. */
  challenge?: { token: string; answer: string }
}

export const stateNameOf = ({ acmeDirectoryUrl, domain }: Config): `acme:${string}` =>
  `acme:${acmeDirectoryUrl} ${domain}`

export async function readOrderState(
  db: Db,
  config: Config,
): Promise<{ state: OrderState; stored?: string }> {
  const stored = await readValue(db, stateNameOf(config))
  return { state: JSON.parse(stored ?? '{}') as OrderState, stored }
}

const MAX_NOTICE_MS = 14 * 24 * 3_600_000

/** When it is renewed, when its end is near enough to mail about, and when it ends. */
export function datesOf({ cert }: Certificate): Record<'renewAt' | 'warnAt' | 'endsAt', number> {
  const { validFrom, validTo } = new X509Certificate(cert)
  const endsAt = Date.parse(validTo)
  const lifetimeMs = endsAt - Date.parse(validFrom)
  return {
    renewAt: endsAt - lifetimeMs / 3,
    warnAt: endsAt - Math.min(lifetimeMs / 4, MAX_NOTICE_MS),
    endsAt,
  }
}

export function describeEnd(certificate: Certificate): string {
  const { endsAt } = datesOf(certificate)
  return `${endsAt < Date.now() ? 'expired' : 'expires'} at ${inUtc(endsAt)}`
}

/** The one that TLS_CERT and TLS_KEY name. */
export function readOwnCertificate(config: Config): Certificate {
  const { tlsCert = '', tlsKey = '', domain = '' } = config
  function read(name: string, path: string): string {
    try {
      return readFileSync(path, 'utf8')
    } catch (error) {
      throw new Problem(`Cannot read ${path} (${fileFault(error)}); check ${name}`)
    }
  }
  const certificate = { cert: read('TLS_CERT', tlsCert), key: read('TLS_KEY', tlsKey) }
  let leaf
  try {
    leaf = new X509Certificate(certificate.cert)
    createSecureContext(certificate)
    if (!leaf.checkPrivateKey(createPrivateKey(certificate.key))) throw new Error('Another key')
  } catch {
    throw new Problem(
      'TLS_CERT and TLS_KEY are not a certificate and its key; give both in PEM, with no passphrase',
    )
  }
  if (isIP(domain) ? leaf.checkIP(domain) : leaf.checkHost(domain)) return certificate
  throw new Problem(`The certificate in ${tlsCert} is not for ${domain}; check DOMAIN and TLS_CERT`)
}
