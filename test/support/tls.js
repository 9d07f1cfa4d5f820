import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

const fixture = (name) => fileURLToPath(new URL(`../fixtures/loopback.${name}`, import.meta.url))

/** A self-signed certificate for 127.0.0.1, for tests alone. */
export const TLS_FILES = { key: fixture('key'), cert: fixture('crt') }
export const TLS = { key: readFileSync(TLS_FILES.key), cert: readFileSync(TLS_FILES.cert) }

/** The environment in which a process that starts trusts it. */
export const TRUST = { NODE_EXTRA_CA_CERTS: fixture('crt') }
