import type { Chirp } from './chirps.js'
import type { StoredOccasion } from './occasions.js'
import { splitQuote } from './quotes.js'
import { withoutMarks } from './rich-text.js'
import type { Translate } from './words.js'

export type Summarized = Pick<Chirp, 'warning' | 'body' | 'linked_chirp_id'> & {
  media?: { type?: string; alt_text: string }[]
  files?: { name: string }[]
  poll?: { options: { text: string }[] }
  event?: StoredOccasion
}

/** On one line, and at most `length` characters. */
export function excerptOf(text: string, length: number): string {
  const line = text.replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, ' ').trim()
  const characters = [...line.slice(0, 2 * length + 1)]
  return characters.length > length
    ? `${characters.slice(0, length - 1).join('')}…`
    : characters.join('')
}

/** What stands for a chirp where there is room for only a line. */
export function summaryOf(chirp: Summarized, t: Translate): string {
  const { warning, media, files, poll } = chirp
  const { body, quote } = splitQuote(chirp)
  if (chirp.event && !warning) return t('Event: {title}', { title: chirp.event.title })
  if (warning ?? body) return warning ?? withoutMarks(body)
  if (quote) return t('A quoted chirp')
  if (poll) return t('Poll: {options}', { options: { list: poll.options.map(({ text }) => text) } })
  if (files?.[0]) return files[0].name
  const { type, alt_text: description } = media?.[0] ?? {}
  if (type === 'video') return description ? t('Video: {description}', { description }) : t('Video')
  return description ? t('Picture: {description}', { description }) : t('Picture')
}

/** Its group or conversation. Undefined for a site-wide chirp. */
export const audienceOf = (
  chirp: Pick<Chirp, 'group_id' | 'conversation_id'>,
): number | undefined => chirp.group_id ?? chirp.conversation_id

/** The page on which a chirp is best read. */
export const placeOf = ({ id, conversation_id }: Pick<Chirp, 'id' | 'conversation_id'>): string =>
  conversation_id ? `/app/messages/${conversation_id}` : `/app/chirps/${id}`
