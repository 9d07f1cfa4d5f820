// Renewing before the usual time: because the operator says so, or the authority does (RFC 9773), as it will of a revoked certificate.
import type { FastifyInstance } from 'fastify'
import type { Config } from '../../config.js'
import type { Db } from '../../db/connection/handle.js'
import { replaceValue } from '../../db/queries/site/values.js'
import { within } from '../runtime/time-limit.js'
import { readOrderState, stateNameOf, type Certificate } from './certificate.js'

/** As often as Let's Encrypt asks. */
const ASK_EVERY_MS = 6 * 3_600_000
const ANSWER_MS = 30_000

/** False if there is no certificate, or it is not `only` any more. The pause after a failed order still holds. */
export async function renewNow(db: Db, config: Config, only?: Certificate): Promise<boolean> {
  for (;;) {
    const { state, stored } = await readOrderState(db, config)
    if (!state.certificate || (only && only.cert !== state.certificate.cert)) return false
    const next = JSON.stringify({ ...state, isDue: true })
    if (await replaceValue(db, stateNameOf(config), stored, next)) break
  }
  await db.announce('tls')
  return true
}

/** Its issuer's key and its serial number, in DER. */
async function idOf({ cert }: Certificate): Promise<string> {
  const x509 = await import('@peculiar/x509')
  const leaf = new x509.X509Certificate(x509.PemConverter.decodeFirst(cert))
  const keyId = leaf.getExtension(x509.AuthorityKeyIdentifierExtension)?.keyId ?? ''
  const serial = leaf.serialNumber.replace(/^[89a-f]/i, '00$&')
  return [keyId, serial].map((hex) => Buffer.from(hex, 'hex').toString('base64url')).join('.')
}

/** Whether the authority wants it replaced by now. One that gives no advice does not. */
async function isAdvised(
  directoryUrl: string,
  certificate: Certificate,
  signal: AbortSignal,
): Promise<boolean> {
  async function read<Body>(url: string): Promise<Body> {
    const response = await fetch(url, { signal })
    if (response.ok) return response.json() as Body
    throw new Error(`${url} answers ${response.status}`)
  }
  const { renewalInfo } = await read<{ renewalInfo?: string }>(directoryUrl)
  if (!renewalInfo) return false
  const url = `${renewalInfo.replace(/\/$/, '')}/${await idOf(certificate)}`
  const { suggestedWindow } = await read<{ suggestedWindow: { start: string } }>(url)
  return Date.parse(suggestedWindow.start) <= Date.now()
}

export function followAdvice({ jobs, config, database: { db }, log }: FastifyInstance): void {
  jobs.define({
    name: 'certificate-advice',
    title: 'Asking the authority whether the certificate stands',
    everyMs: ASK_EVERY_MS,
    retryMs: ASK_EVERY_MS / 6,
    sendsOut: true,
    async run(_, stopping) {
      const { certificate, isDue } = (await readOrderState(db, config)).state
      if (!certificate || isDue) return
      const terms = { stopping, says: 'It did not answer' }
      const ask = (signal: AbortSignal) => isAdvised(config.acmeDirectoryUrl, certificate, signal)
      if ((await within(ANSWER_MS, terms, ask)) && (await renewNow(db, config, certificate)))
        log.info(`The authority asks for the certificate of ${config.domain} to be replaced`)
    },
  })
}
