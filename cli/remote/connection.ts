import type { Command } from 'commander'
import { createClient, type Client, type Credentials } from '../../client/index.js'
import { clientEnvironment } from '../../config.js'
import { EXIT, Failure, misuse } from '../failure.js'
import { parseAddress } from './address.js'
import { retryingCommand, retryOptions, type RetryFlags } from './retry-flags.js'
import { readSessions, writeSessions } from './session-file.js'

const DEFAULT_SERVER = 'http://localhost:8080'

export interface ClientFlags extends RetryFlags {
  server?: string
  json?: boolean
}

interface Connection {
  client: Client
  server: string
  loggedIn: boolean
}

/** Adds a subcommand with the flags that all of a member's commands take. */
export function clientCommand(name: string, description: string, uses: string[]): Command {
  const fallbacks = `$CHIRPY_SERVER, the last login's, or ${DEFAULT_SERVER}`
  return retryingCommand(name, description, uses)
    .option('--server <url>', `the server (default: ${fallbacks})`)
    .option('--json', 'print the result as JSON')
}

/** A client for the chosen server, with `CHIRPY_TOKEN`, or else the session saved for that server, which it keeps saved. */
export function connect(flags: ClientFlags, { takesToken = true } = {}): Connection {
  const { server: fromEnvironment, token, sessionFile } = clientEnvironment()
  const sessions = readSessions(sessionFile)
  const { origin, pathname } = parseAddress(
    flags.server ?? fromEnvironment ?? sessions[0]?.server ?? DEFAULT_SERVER,
    flags.server === undefined ? 'CHIRPY_SERVER' : '--server',
  )
  // People paste the address that the server prints, or that their browser shows.
  const server = origin + pathname.replace(/\/(app|admin|api)(\/.*)?$|\/+$/, '')
  if (token && takesToken) {
    // The last login may have been to any server, which is not to be handed another's token.
    if (!(flags.server ?? fromEnvironment) && server !== DEFAULT_SERVER)
      misuse('Say which server CHIRPY_TOKEN is for, with CHIRPY_SERVER or --server')
    if (!/^[!-~]+$/.test(token)) misuse('CHIRPY_TOKEN is not a token')
    const settings = { ...retryOptions(flags), baseUrl: server, credentials: { token } }
    return { client: createClient(settings), server, loggedIn: true }
  }
  const saved = sessions.find((it) => it.server === server)

  function sessionsWith(credentials: Credentials | undefined) {
    // Read afresh, and match by token: another command may have logged in since this one began.
    const current = readSessions(sessionFile)
    const isOurs = (it: Credentials) => it.refreshToken === saved?.refreshToken
    if (!credentials) return current.filter((it) => !isOurs(it))
    const session = { ...credentials, server }
    if (isOurs(session)) return current.map((it) => (isOurs(it) ? session : it))
    return [session, ...current.filter((it) => it.server !== server)]
  }

  const client = createClient({
    ...retryOptions(flags),
    baseUrl: server,
    credentials: saved,
    onCredentials: (credentials) => writeSessions(sessionFile, sessionsWith(credentials)),
    onSessionEnd() {
      throw new Failure(`The session at ${server} has ended; run chirpy login`, EXIT.refused)
    },
  })
  return { client, server, loggedIn: saved !== undefined }
}

export function connectAsMember(flags: ClientFlags): Client {
  const { client, server, loggedIn } = connect(flags)
  if (!loggedIn) throw new Failure(`Not logged in to ${server}; run chirpy login`, EXIT.refused)
  return client
}
