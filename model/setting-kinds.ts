// What the table of settings is made of. The console's forms load it too.
import { isBlank } from './chirp-text.js'
import { normalize } from './normalize.js'
import { clockIn } from './quiet-hours.js'
import { LANGUAGES, phrase, type Phrase, type Words } from './words.js'

/** A kind of setting: how to read its text, and what to tell someone whose text does not read. */
export interface Kind<Value> {
  /** A whole message about `{setting}`. If the console can never show it, English that follows "must be". */
  expected: Words
  read(text: string): Value | undefined
  /** In the API, if it is not a string. */
  type?: 'number' | 'boolean'
  choices?: string[]
}

export interface Setting<Value = unknown> {
  kind: Kind<Value>
  default?: Value
  /** For the manual, in Markdown. */
  meaning: string
  /** Its name in the environment, if that is not its key in capitals. */
  env?: string
}

export type ValuesOf<Table extends Record<string, Setting>> = {
  [Key in keyof Table]:
    | NonNullable<ReturnType<Table[Key]['kind']['read']>>
    | (Table[Key] extends { default: unknown } ? never : undefined)
}

/** Settings that the manual lists under one heading. */
export function section<Title extends string, Rows extends Record<string, Setting>>(
  title: Title,
  rows: Rows,
): { [Key in keyof Rows]: Rows[Key] & { section: Title } } {
  const entries = Object.entries(rows).map(([key, row]) => [key, { ...row, section: title }])
  return Object.fromEntries(entries) as never
}

export const envNameOf = (key: string, { env }: Setting): string =>
  env ?? key.replace(/[A-Z]/g, '_$&').toUpperCase()

/** What to tell someone whose text for `setting` does not read. */
export const mustBe = ({ expected }: Kind<unknown>, setting: Words): Phrase =>
  typeof expected === 'string'
    ? { text: '{setting} must be {expected}', values: { setting, expected } }
    : { ...expected, values: { ...expected.values, setting } }

export const text = (minLength = 1): Kind<string> => ({
  expected: `at least ${minLength} characters long`,
  read: (value) => (value.length >= minLength ? value : undefined),
})

/** Words that members will read: trimmed, and in one Unicode form. */
export const prose: Kind<string> = {
  expected: phrase('{setting} must be text that is not blank'),
  read: (value) => (isBlank(value) ? undefined : normalize(value.trim())),
}

export const line = (maxLength: number): Kind<string> => ({
  expected: phrase(
    '{setting} must be from 1 to {max, plural, one {{max} character} other {{max} characters}} long',
    { max: maxLength },
  ),
  read: (value) =>
    [...value].length > maxLength ? undefined : prose.read(value)?.replace(/[\s\p{Cc}]+/gu, ' '),
})

export const matching = (pattern: RegExp, expected: Words): Kind<string> => ({
  expected,
  read: (value) => (pattern.test(value) ? value : undefined),
})

export const email = matching(
  /^[^\s@<>,]+@[^\s@<>,]+$/,
  phrase('{setting} must be an email address'),
)

export const timeZone: Kind<string> = {
  expected: phrase('{setting} must be a time zone such as Europe/Paris'),
  read: (value) => clockIn(value) && value,
}

export const decimal = (min: number, max: number): Kind<number> => ({
  type: 'number',
  expected: phrase('{setting} must be a number from {min} to {max}', { min, max }),
  read: (value) =>
    /^\d*\.?\d+$/.test(value) && +value >= min && +value <= max ? +value : undefined,
})

export const integer = (min: number, max: number): Kind<number> => ({
  type: 'number',
  expected: phrase('{setting} must be a whole number from {min} to {max}', { min, max }),
  read: (value) => (/^\d+$/.test(value) ? decimal(min, max).read(value) : undefined),
})

export const port = integer(1, 65_535)

export const oneOf = <const Choice extends string>(...choices: Choice[]): Kind<Choice> => ({
  choices,
  expected: phrase('{setting} must be one of {choices}', { choices: choices.join(', ') }),
  read: (value) => choices.find((choice) => choice.toLowerCase() === value.toLowerCase()),
})

export const language = oneOf(...Object.keys(LANGUAGES))

export const boolean: Kind<boolean> = {
  type: 'boolean',
  expected: phrase('{setting} must be true or false'),
  read: (value) =>
    /^(true|yes|on|1)$/i.test(value) || (/^(false|no|off|0)$/i.test(value) ? false : undefined),
}

export const url = (...schemes: string[]): Kind<string> =>
  matching(
    new RegExp(`^(${schemes.join('|')})://`),
    phrase('{setting} must be a URL that starts with {start}', { start: `${schemes[0]}://` }),
  )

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
  expected: phrase(
    '{setting} must be a host name such as chirpy.example, with no https:// and no port',
  ),
  read(value) {
    const name = URL.parse(`http://${value.replace(/\.$/, '')}`)?.hostname ?? ''
    const isName = /^[a-z\d_-]{1,63}(\.[a-z\d_-]{1,63})*$/.test(name) && name.length <= 253
    return isName && !/[/\\?#:@\s]/.test(value) ? name : undefined
  },
}

export const bucketUrl: Kind<string> = {
  expected: phrase(
    '{setting} must be a bucket’s address such as https://s3.example/bucket/folder, with no password, ? or # in it',
  ),
  read(value) {
    const parsed = URL.parse(value)
    const isPlain =
      parsed && /^https?:$/.test(parsed.protocol) && parsed.href === parsed.origin + parsed.pathname
    return isPlain ? parsed.href.replace(/\/+$/, '') : undefined
  },
}

/** A `kind` whose `expected` is a whole message must speak of the list in it. */
export const listOf = <Item>(kind: Kind<Item>): Kind<Item[]> => ({
  expected:
    typeof kind.expected === 'string'
      ? `a comma-separated list, each ${kind.expected}`
      : kind.expected,
  read(value) {
    const items = (value.match(/[^\s,]+/g) ?? []).map((item) => kind.read(item))
    return items.every((item) => item !== undefined) ? items : undefined
  },
})
