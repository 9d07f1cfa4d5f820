import { Hasher } from './hasher.js'

/** OWASP's recommendation for argon2id, which is the library's default kind. */
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 }
const HASHER_IDLE_MS = 20_000

const hasher = new Hasher(HASHER_IDLE_MS)

/** Well-formed and matching nothing, so that an unknown email costs the same work as a known one. */
const DECOY = `$argon2id$v=19$m=${COST.memoryCost},t=${COST.timeCost},p=${COST.parallelism}$${'A'.repeat(22)}$${'A'.repeat(43)}`

/** Keyboards differ in how they compose an accented letter. */
// eslint-disable-next-line no-restricted-syntax -- stored hashes depend on it, and a password is short
const canonical = (password: string): string => password.normalize('NFC')

export async function hashPassword(password: string): Promise<string> {
  return (await hasher.run({ kind: 'hash', password: canonical(password), cost: COST })) as string
}

/** An imported bcrypt hash, to be replaced at its owner's next login. */
export const isLegacyHash = (hash: string): boolean => hash.startsWith('$2')

export async function verifyPassword(
  password: string,
  hash: string | null | undefined,
): Promise<boolean> {
  if (hash && isLegacyHash(hash)) {
    // `$2y$` is PHP's name for `$2b$`.
    const named = hash.replace('$2y$', () => '$2b$')
    return (await hasher.run({ kind: 'bcrypt', password, hash: named })) === true
  }
  // Another server may have hashed the password as it was typed.
  for (const form of new Set([canonical(password), password])) {
    if (await hasher.run({ kind: 'argon2', password: form, hash: hash ?? DECOY })) return true
  }
  return false
}
