import { connect, type Socket } from 'node:net'
import { connect as connectSecurely, createSecureContext } from 'node:tls'

const secureContext = createSecureContext()

/** A connection to a server of the benchmark's own, on loopback. Over TLS, it is a whole handshake each time. */
export function dial(url: string, localAddress?: string): Socket {
  const { protocol, port } = new URL(url)
  const place = { host: '127.0.0.1', port: Number(port), localAddress }
  return protocol === 'https:'
    ? connectSecurely({ ...place, secureContext, rejectUnauthorized: false })
    : connect(place)
}
