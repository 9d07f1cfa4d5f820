import { isIP } from 'node:net'
import { domainToASCII } from 'node:url'

/** A kind of setting: how to read its text, and what to tell someone whose text does not read. */
export interface Kind<Value> {
  expected: string
  read(text: string): Value | undefined
}

export const text = (minLength = 1): Kind<string> => ({
  expected: `at least ${minLength} characters long`,
  read: (value) => (value.length >= minLength ? value : undefined),
})

export const matching = (pattern: RegExp, expected: string): Kind<string> => ({
  expected,
  read: (value) => (pattern.test(value) ? value : undefined),
})

export const decimal = (min: number, max: number): Kind<number> => ({
  expected: `a number from ${min} to ${max}`,
  read: (value) =>
    /^\d*\.?\d+$/.test(value) && +value >= min && +value <= max ? +value : undefined,
})

export const integer = (min: number, max: number): Kind<number> => ({
  expected: `a whole number from ${min} to ${max}`,
  read: (value) => (/^\d+$/.test(value) ? decimal(min, max).read(value) : undefined),
})

export const oneOf = <const Choice extends string>(...choices: Choice[]): Kind<Choice> => ({
  expected: `one of ${choices.join(', ')}`,
  read: (value) => choices.find((choice) => choice === value.toLowerCase()),
})

export const boolean: Kind<boolean> = {
  expected: 'true or false',
  read: (value) =>
    /^(true|yes|on|1)$/i.test(value) || (/^(false|no|off|0)$/i.test(value) ? false : undefined),
}

export const url = (...schemes: string[]): Kind<string> =>
  matching(new RegExp(`^(${schemes.join('|')})://`), `a URL that starts with ${schemes[0]}://`)

export const origin: Kind<string> = {
  expected: 'an origin with no path, such as https://chirpy.example.com',
  read(value) {
    const parsed = URL.parse(value)
    return parsed && /^https?:$/.test(parsed.protocol) && parsed.href === `${parsed.origin}/`
      ? parsed.origin
      : undefined
  },
}

/** In lower case and Punycode. An IPv4 address will do. */
export const hostName: Kind<string> = {
  expected: 'a host name such as chirpy.example, with no https:// and no port',
  read(value) {
    const name = domainToASCII(value.replace(/\.$/, ''))
    const isName = /^[a-z\d_-]{1,63}(\.[a-z\d_-]{1,63})*$/.test(name) && name.length <= 253
    return isName && !/[/\\?#]/.test(value) ? name : undefined
  },
}

export const bucketUrl: Kind<string> = {
  expected: 'a bucket’s address such as https://s3.example/bucket/folder, with no password in it',
  read(value) {
    const parsed = URL.parse(value)
    const isPlain =
      parsed && /^https?:$/.test(parsed.protocol) && parsed.href === parsed.origin + parsed.pathname
    return isPlain && /^[\w./-]+$/.test(parsed.pathname)
      ? parsed.href.replace(/\/+$/, '')
      : undefined
  },
}

export const addressRange: Kind<string> = {
  expected: 'an IP address or a range such as 10.0.0.0/8',
  read(value) {
    const [, address = '', bits] = /^([^/]+)(?:\/([1-9]\d*))?$/.exec(value) ?? []
    const family = isIP(address)
    return family && Number(bits ?? 0) <= (family === 4 ? 32 : 128) ? value : undefined
  },
}

export const listOf = <Item>(kind: Kind<Item>): Kind<Item[]> => ({
  expected: `a comma-separated list, each ${kind.expected}`,
  read(value) {
    const items = (value.match(/[^\s,]+/g) ?? []).map((item) => kind.read(item))
    return items.every((item) => item !== undefined) ? items : undefined
  },
})
