import { codeOf, messageOf, Problem } from '../../model/problem.js'

/** Connections that may wait to be accepted. The kernel lowers it to its own limit. */
export const BACKLOG = 4096

interface Place {
  host: string
  port: number
  /** The flag or setting that chooses another port. */
  setting: string
}

/** Has `listen` listen there, or throws a line that says why it cannot and what to do. */
export async function listenAt(
  { host, port, setting }: Place,
  listen: (host: string) => Promise<unknown>,
): Promise<void> {
  try {
    await listen(host)
  } catch (error) {
    const code = codeOf(error) ?? ''
    if (host === '::' && ['EAFNOSUPPORT', 'EADDRNOTAVAIL'].includes(code))
      return listenAt({ host: '0.0.0.0', port, setting }, listen)
    const grant = setting === '--port' ? '' : 'use `sudo chirpy service install`, or '
    const reasons: Partial<Record<string, string>> = {
      EADDRINUSE: `Port ${port} is taken; stop what is using it, or choose another with ${setting}`,
      EACCES: `Port ${port} needs more privileges; ${grant}choose one above 1023 with ${setting}`,
    }
    throw new Problem(
      reasons[code] ?? `Cannot listen on ${host} (${messageOf(error)}); check --host`,
    )
  }
}
