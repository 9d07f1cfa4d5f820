// Whether the domain leads to this site, tried from this machine.
import { lookup } from 'node:dns/promises'
import { once } from 'node:events'
import { get, type IncomingMessage } from 'node:http'
import { connect, createServer, isIP } from 'node:net'
import { connect as connectSecurely } from 'node:tls'
import type { Config } from '../../config.js'
import { causesOf, codeOf } from '../../model/problem.js'
import { ownAddresses } from '../outbound/addresses.js'
import { PROBE_PATH, probeAnswerOf } from '../tls/plain-http.js'
import { fault, off, ok, warning, type Verdict } from './verdicts.js'

const PATIENCE_MS = 5000
const soon = () => ({ signal: AbortSignal.timeout(PATIENCE_MS) })

async function probe(host: string, port: number, siteId: string) {
  const request = get({ host, port, path: PROBE_PATH, agent: false, ...soon() })
  try {
    const [response] = (await once(request, 'response')) as [IncomingMessage]
    for await (const start of response)
      return String(start) === probeAnswerOf(siteId) ? 'this site' : 'another'
    return 'another'
  } catch (error) {
    return codeOf(error)?.startsWith('HPE_') ? 'another' : 'nothing'
  } finally {
    request.on('error', () => undefined).destroy()
  }
}

export async function checkDomain(
  { domain, siteUrl, httpPort }: Config,
  siteId: string,
): Promise<Verdict> {
  if (!domain)
    return siteUrl
      ? ok(`The site is at ${siteUrl}, by way of a proxy`)
      : off('The site has no domain', 'Start it with --domain, to put it on the internet')
  const addresses = await lookup(domain, { all: true }).catch(() => [])
  if (addresses.length === 0)
    return fault(`${domain} has no address in DNS`, 'Add an A record with this machine’s address')
  const found = await Promise.all(
    addresses
      .slice(0, 8)
      .map(async ({ address }) => ({ address, answer: await probe(address, httpPort, siteId) })),
  )
  const elsewhere = found.filter(
    ({ address, answer }) => answer !== 'this site' && !ownAddresses().includes(address),
  )
  const taken = elsewhere.find(({ answer }) => answer === 'another')
  if (taken)
    return fault(
      `${domain} points at ${taken.address}, which is another server`,
      'Point its A and AAAA records at this machine',
    )
  // Behind a router, a machine often cannot reach its own public address.
  if (elsewhere[0])
    return warning(
      `${domain} points at ${elsewhere[0].address}, which does not answer from here`,
      'If that is not this machine’s public address, correct the record; if it is, open ports 80 and 443',
    )
  return ok(`${domain} points at this machine`)
}

async function isListening(host: string, port: number): Promise<boolean> {
  const socket = connect({ host, port, ...soon() })
  const connected = await once(socket, 'connect').catch(() => undefined)
  socket.destroy()
  return connected !== undefined
}

async function whyNotListening(host: string, port: number): Promise<Verdict> {
  const server = createServer()
  const code = await once(server.listen(port, host), 'listening').then(() => undefined, codeOf)
  server.close()
  const remedy =
    code === 'EACCES'
      ? 'Start the service; `sudo chirpy service install` lets it use that port'
      : 'Start Chirpy, and read its log if it stops'
  return fault(`Nothing is listening on port ${port}`, remedy)
}

export const localAddressOf = ({ host }: Config): string =>
  ['::', '0.0.0.0'].includes(host) ? '127.0.0.1' : host

export async function checkPorts(config: Config, siteId: string): Promise<Verdict> {
  const { domain, port, httpPort } = config
  const host = localAddressOf(config)
  if (!(await isListening(host, port))) return whyNotListening(host, port)
  if (!domain) return ok(`Port ${port} answers`)
  const answer = await probe(host, httpPort, siteId)
  if (answer === 'nothing') return whyNotListening(host, httpPort)
  if (answer === 'another')
    return fault(`Another program has port ${httpPort}`, 'Stop it, and restart Chirpy')
  return ok(
    `Ports ${port} and ${httpPort} answer. A firewall in front of them cannot be seen from here`,
  )
}

/** Why this machine's clients would refuse what is served, if they would. */
export async function findDistrust(config: Config): Promise<string | undefined> {
  const { domain = '', port } = config
  const socket = connectSecurely({
    host: localAddressOf(config),
    port,
    servername: isIP(domain) ? undefined : domain,
    checkServerIdentity: () => undefined,
  })
  const outcome = await once(socket, 'secureConnect', soon()).catch((error: unknown) => error)
  socket.on('error', () => undefined).destroy()
  return /CERT|ISSUER|SIGNATURE/.test(codeOf(outcome) ?? '') ? causesOf(outcome) : undefined
}
