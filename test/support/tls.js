import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

const fixture = (name) => fileURLToPath(new URL(`../fixtures/loopback.${name}`, import.meta.url))

/** A self-signed certificate for 127.0.0.1, for tests alone. */
export const TLS = { key: readFileSync(fixture('key')), cert: readFileSync(fixture('crt')) }

/** The environment in which a process that starts trusts it. */
export const TRUST = { NODE_EXTRA_CA_CERTS: fixture('crt') }
