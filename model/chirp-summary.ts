import type { Chirp } from './chirps.js'

/** On one line, and at most `length` characters. */
export function excerptOf(text: string, length: number): string {
  const characters = [...text.replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, ' ').trim()]
  return characters.length > length
    ? `${characters.slice(0, length - 1).join('')}…`
    : characters.join('')
}

/** What stands for a chirp where there is room for only a line. */
export function summaryOf({
  warning,
  body,
  media,
}: Pick<Chirp, 'warning' | 'body' | 'media'>): string {
  return warning ?? (body || `Picture${media?.[0]?.alt_text ? `: ${media[0].alt_text}` : ''}`)
}

/** Its group or conversation. Undefined for a site-wide chirp. */
export const audienceOf = (
  chirp: Pick<Chirp, 'group_id' | 'conversation_id'>,
): number | undefined => chirp.group_id ?? chirp.conversation_id

/** The page on which a chirp is best read. */
export const placeOf = ({ id, conversation_id }: Pick<Chirp, 'id' | 'conversation_id'>): string =>
  conversation_id ? `/app/messages/${conversation_id}` : `/app/chirps/${id}`
