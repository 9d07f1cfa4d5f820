// One order of a certificate, proved over HTTP (RFC 8555). The library is loaded only for that.
import { setTimeout as sleep } from 'node:timers/promises'
import type { Config } from '../../config.js'
import type { Db } from '../../db/connection/handle.js'
import { lastingValue } from '../../db/queries/site/values.js'
import { causesOf, Problem } from '../../model/problem.js'
import { parseRetryAfter } from '../../model/retry-after.js'
import { ownAddresses } from '../outbound/addresses.js'
import type { Certificate, OrderState } from './certificate.js'

const REQUEST_MS = 30_000
const MAX_POLL_MS = 3000

/** Only a refusal counts towards an authority's limits, so another kind of failure is tried again sooner. */
export class OrderFailed extends Problem {
  constructor(
    message: string,
    readonly wasRefused: boolean,
    /** When the authority asks to be tried again. */
    readonly retryAt = 0,
  ) {
    super(message)
  }
}

interface FailedChallenge {
  error?: { type?: string; detail?: string }
  validationRecord?: { addressUsed?: string }[]
}

/** The authority's verdict, as a cause and its remedy. */
function explainChallenge(
  { domain, httpPort }: Config,
  { error, validationRecord }: FailedChallenge,
): string {
  const { type = '', detail = 'no reason given' } = error ?? {}
  const said = `The authority says: ${detail}`
  const address =
    validationRecord?.at(-1)?.addressUsed ?? /\b\d{1,3}(\.\d{1,3}){3}\b/.exec(detail)?.[0]
  if (type.endsWith(':caa'))
    return `A CAA record of ${domain} forbids this authority; change the record. ${said}`
  if (type.endsWith(':dns') || /resolve|no such host/i.test(detail))
    return `${domain} has no address in DNS; add an A record for this machine. ${said}`
  if (!type.endsWith(':connection'))
    return `Another server answers for ${domain}; point its A and AAAA records at this machine. ${said}`
  const open = `open port 80 in the firewall${httpPort === 80 ? '' : `, and forward it to ${httpPort}`}`
  if (address && ownAddresses().includes(address))
    return `Port 80 of this machine is shut; ${open}. ${said}`
  return `${domain} points at ${address ?? 'an address'}, where port 80 does not answer; if that is not this machine, correct the DNS record, and if it is, ${open}. ${said}`
}

/** `publish` must have port 80 serving the challenge by the time that it resolves. */
export async function order(
  db: Db,
  config: Config,
  publish: (challenge: OrderState['challenge']) => Promise<void>,
  signal: AbortSignal,
): Promise<Certificate> {
  const { acmeDirectoryUrl: directoryUrl, acmeEmail, domain = '' } = config
  const { default: acme } = await import('acme-client')
  const { defaults, interceptors } = acme.axios
  Object.assign(defaults, { timeout: REQUEST_MS, signal })
  // The library's own retries are not paced as ours are, and lose the cause of a network failure.
  interceptors.request.clear()
  interceptors.response.clear()
  let last: { status: number; retryAfter?: string } | undefined
  interceptors.request.use((request) => ((last = undefined), request))
  interceptors.response.use((response) => {
    last = { status: response.status, retryAfter: response.headers['retry-after'] as string }
    return response
  })

  /** Asks until the thing is no longer being worked on. */
  async function settled<Thing extends { status: string }>(
    ask: () => Promise<Thing | undefined>,
  ): Promise<Thing> {
    for (let pauseMs = 200; ; pauseMs = Math.min(2 * pauseMs, MAX_POLL_MS)) {
      await sleep(pauseMs, null, { signal })
      const thing = await ask()
      if (thing && thing.status !== 'pending' && thing.status !== 'processing') return thing
    }
  }

  try {
    const newKey = String(await acme.crypto.createPrivateEcdsaKey())
    const accountKey = await lastingValue(db, `acme:${directoryUrl}`, () => newKey)
    const client = new acme.Client({ directoryUrl, accountKey })
    const contact = acmeEmail && { contact: [`mailto:${acmeEmail}`] }
    await client.createAccount({ onlyReturnExisting: true, ...contact }).catch((error: unknown) => {
      if (last?.status !== 400) throw error
      return client.createAccount({ termsOfServiceAgreed: true, ...contact })
    })
    const placed = await client.createOrder({ identifiers: [{ type: 'dns', value: domain }] })
    const authorization = async () => (await client.getAuthorizations(placed))[0]

    const asked = await authorization()
    if (asked?.status !== 'valid') {
      const challenge = asked?.challenges.find(({ type }) => type === 'http-01')
      if (!challenge)
        throw new OrderFailed(
          'The authority offers no proof by HTTP; choose another with ACME_DIRECTORY_URL',
          true,
        )
      await publish({
        token: challenge.token,
        answer: await client.getChallengeKeyAuthorization(challenge),
      })
      await client.completeChallenge(challenge)
      const { status, challenges } = await settled(authorization)
      const tried = challenges.find(({ type }) => type === 'http-01') as FailedChallenge | undefined
      if (status !== 'valid') throw new OrderFailed(explainChallenge(config, tried ?? {}), true)
    }

    const [key, request] = await acme.crypto.createCsr(
      { altNames: [domain] },
      await acme.crypto.createPrivateEcdsaKey(),
    )
    await client.finalizeOrder(await settled(() => client.getOrder(placed)), request)
    return {
      cert: await client.getCertificate(await settled(() => client.getOrder(placed))),
      key: String(key),
    }
  } catch (error) {
    if (error instanceof OrderFailed) throw error
    const { host } = new URL(directoryUrl)
    const { status = 0, retryAfter = '' } = last ?? {}
    const retryAt = Date.now() + (parseRetryAfter(retryAfter, Date.now()) ?? 0)
    if (status >= 400 && status < 500)
      throw new OrderFailed(
        `The authority at ${host} refuses (${causesOf(error)}); check DOMAIN and ACME_EMAIL, or wait if that is a limit`,
        true,
        retryAt,
      )
    throw new OrderFailed(
      `The authority at ${host} is down or out of reach (${causesOf(error)}); if that lasts, check this machine’s network and ACME_DIRECTORY_URL`,
      false,
      retryAt,
    )
  }
}
