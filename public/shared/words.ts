// The page's language. The build has put each message's translation in place of its English.
import { h, type ComponentChildren } from 'preact'
import { translator, type Values } from '../../model/words.js'

export const language = document.documentElement.lang

/** For dates and numbers: the reader's own variety of that language, such as en-GB. */
export const locale =
  navigator.languages.find((it) => it.split('-')[0] === language.split('-')[0]) ?? language

export const t = translator(locale)

type Part =
  Values[string] | ComponentChildren | ((inside: ComponentChildren[]) => ComponentChildren)

/** For a sentence with elements in it. A tag in the message calls the function of that name. */
export const rich = t as unknown as (
  text: string,
  values: Record<string, Part>,
) => ComponentChildren

/** For a `<link>` tag in such a sentence. */
export const linkTo =
  (href: string): Part =>
  (inside: ComponentChildren) =>
    h('a', { href }, inside)

/** A member's choice may not be their browser's. */
export const inPageLanguage = (init: RequestInit): RequestInit => ({
  ...init,
  headers: { ...(init.headers as Record<string, string>), 'accept-language': language },
})

export const formatNumber = (count: number): string => count.toLocaleString(locale)
export const formatList = (items: string[]): string => new Intl.ListFormat(locale).format(items)

export const ownTimeZone = (): string => Intl.DateTimeFormat().resolvedOptions().timeZone
