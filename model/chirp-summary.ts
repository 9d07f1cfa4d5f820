import type { Chirp } from './chirps.js'

/** What stands for a chirp where there is room for only a line. */
export function summaryOf({
  warning,
  body,
  media,
}: Pick<Chirp, 'warning' | 'body' | 'media'>): string {
  return warning ?? (body || `Picture${media?.[0]?.alt_text ? `: ${media[0].alt_text}` : ''}`)
}
