// Where a call may go. A name is judged by the addresses that are handed to the socket, so it cannot change in between.
import type { Resolver } from 'node:dns/promises'
import { isIP, type LookupFunction } from 'node:net'
import { networkInterfaces } from 'node:os'
import ipaddr from 'ipaddr.js'
import { ExpectedError } from '../../model/problem.js'
import { inEnglish, phrase, type Words } from '../../model/words.js'
import { inRanges } from '../http/requests/addresses.js'

export type AddressRule = (address: string) => boolean

/** Without `retryInMs`, trying again would not help. */
export class CallFailed extends ExpectedError {
  constructor(
    readonly words: Words,
    readonly retryInMs?: number,
  ) {
    super(inEnglish(words))
  }
}

const isGlobalIPv6 = inRanges(['2000::/3'])
/** A network with only IPv6 reaches IPv4 through this prefix. */
const isTranslated = inRanges(['64:ff9b::/96'])
/** Azure's agent for each machine has an address that looks public. */
const isCloudAgent = inRanges(['168.63.129.16'])

export function isPublic(text: string): boolean {
  if (!isIP(text) || !ipaddr.isValid(text)) return false
  const address = ipaddr.process(text)
  if (isTranslated(text)) return isPublic(address.toByteArray().slice(12).join('.'))
  const isOrdinary = address.range() === 'unicast' && !isCloudAgent(text)
  return isOrdinary && (address.kind() === 'ipv4' || isGlobalIPv6(text))
}

/** A call to this machine's own public address would come from inside its firewall. */
export function ownAddresses(): string[] {
  try {
    return Object.values(networkInterfaces()).flatMap((all = []) => all.map((it) => it.address))
  } catch {
    return []
  }
}

export const forbidden = (host: string): CallFailed =>
  new CallFailed(phrase('{host} is not an address that this site may call', { host }))

/** The addresses of a URL's host, if they are known without asking. */
export function literalAddresses(hostname: string): string[] | undefined {
  const bare = hostname.replace(/^\[|\]$/g, '')
  if (isIP(bare)) return [bare]
  return /(^|\.)localhost\.?$/.test(hostname) ? ['127.0.0.1', '::1'] : undefined
}

/** It asks DNS itself. The system's lookup takes one of a few threads, which a silent name server could keep from mail and backups. */
export function lookupBy(resolver: Resolver, permits: AddressRule): LookupFunction {
  async function find(name: string): Promise<string[]> {
    const answers = await Promise.allSettled([resolver.resolve4(name), resolver.resolve6(name)])
    const found = answers.flatMap((it) => (it.status === 'fulfilled' ? it.value : []))
    if (found.length === 0) throw new Error('its name was not found')
    return found
  }
  return (name, { all }, done) => {
    void Promise.resolve(literalAddresses(name) ?? find(name)).then(
      (found) => {
        const usable = found.filter(permits).map((address) => ({ address, family: isIP(address) }))
        const [first] = usable
        if (!first) done(forbidden(name), [])
        else done(null, all ? usable : first.address, first.family)
      },
      (error: Error) => done(error, []),
    )
  }
}
