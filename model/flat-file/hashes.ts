// Anyone can make the server check a hash, by trying to log in, so its cost is bounded.
const BCRYPT = /^\$2[aby]\$(0[4-9]|1[0-6])\$[./A-Za-z0-9]{53}$/
const ARGON2 =
  /^\$argon2(?:id|i|d)\$v=19\$((?:[mtp]=[1-9]\d*,){2}[mtp]=[1-9]\d*)\$([A-Za-z0-9+/]{11,86})\$([A-Za-z0-9+/]{22,172})$/
const ARGON2_MOST = { m: 262_144, t: 16, p: 128 }

function isArgon2(text: string): boolean {
  const settings = ARGON2.exec(text)?.[1] ?? ''
  const read = (name: string) => Number(new RegExp(`${name}=(\\d+)`).exec(settings)?.[1])
  const isBounded = Object.entries(ARGON2_MOST).every(([name, most]) => read(name) <= most)
  return isBounded && read('m') >= 8 * read('p')
}

/** A hash that logging in can check, given as it is or in base64, as Go writes a byte slice. */
export function usableHash(value: unknown): string | undefined {
  if (typeof value !== 'string') return undefined
  const forms = [value.trim(), Buffer.from(value, 'base64').toString('latin1')]
  return forms.find((form) => BCRYPT.test(form) || isArgon2(form))
}
