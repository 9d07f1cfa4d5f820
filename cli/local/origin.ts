import type { Config } from '../../config.js'

/** Where a program on this machine finds a server that listens on `host`. */
export function localOrigin(listening: string, port: number): string {
  const host = ['0.0.0.0', '::'].includes(listening) ? 'localhost' : listening
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`
}

export const setUpLink = (config: Config, token: string, port = config.port): string =>
  `${config.siteUrl ?? localOrigin(config.host, port)}/app/setup?token=${token}`
