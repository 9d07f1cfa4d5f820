import { createHmac } from 'node:crypto'

export const JWT_SECRET = 'a secret for the benchmark'

/** An access token, without the time that so many logins would take. */
export function sign(id: number): string {
  const parts = [
    { alg: 'HS256' },
    { iss: 'chirpy', sub: String(id), exp: Math.floor(Date.now() / 1000) + 3600 },
  ]
  const signed = parts
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.')
  return `${signed}.${createHmac('sha256', JWT_SECRET).update(signed).digest('base64url')}`
}
