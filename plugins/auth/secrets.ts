import { hash, randomBytes, timingSafeEqual } from 'node:crypto'

export const API_TOKEN_PREFIX = 'chirpy_'

export const randomToken = (): string => randomBytes(32).toString('hex')

/** Short enough to type, and safe in a URL or a shell. */
export const randomPassword = (): string => randomBytes(12).toString('hex')

/** For random secrets, which are too long to guess, and so need no slow hash. */
export const digest = (secret: string): string => hash('sha256', secret)

/** Compares in constant time. */
export function hasDigest(secret: string, expected: string | undefined): boolean {
  return (
    expected !== undefined && timingSafeEqual(Buffer.from(digest(secret)), Buffer.from(expected))
  )
}

/** The credentials of an `Authorization` header, if its scheme is `scheme`, given in lower case. */
export function credentials(header: string | undefined, scheme: string): string | undefined {
  if (header?.slice(0, scheme.length + 1).toLowerCase() !== `${scheme} `) return undefined
  return header.slice(scheme.length + 1).trim()
}
