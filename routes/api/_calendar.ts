import type { FastifyReply } from 'fastify'
import type { Chirp } from '../../model/chirps.js'
import { withoutControls } from '../../model/controls.js'
import { statusUrl } from '../../model/html.js'
import type { Context } from '../../plugins/operations/context.js'
import { contentOfType } from '../../plugins/operations/operation.js'

export const CALENDAR_FILE = contentOfType('An iCalendar file', 'text/calendar')

export const asCalendar = (reply: FastifyReply, text: string): string => (
  reply.type('text/calendar; charset=utf-8'),
  text
)

/** Times are in UTC, so no calendar needs a zone's rules to read them. Only a subscription has a `name`. */
export async function calendarOf(
  { origins }: Context,
  chirps: Chirp[],
  name?: string,
): Promise<string> {
  const { default: ICAL } = await import('ical.js')
  type Values = Record<string, string | Date | null | undefined>
  function component(kind: string, values: Values) {
    const made = new ICAL.Component(kind)
    for (const [key, it] of Object.entries(values)) {
      if (it instanceof Date) made.addPropertyWithValue(key, ICAL.Time.fromJSDate(it, true))
      else if (it) made.addPropertyWithValue(key, withoutControls(it))
    }
    return made
  }
  const calendar = component('vcalendar', {
    version: '2.0',
    prodid: '-//Chirpy//Events//EN',
    'x-wr-calname': name,
  })
  for (const { id, event, body, warning, created_at, updated_at } of chirps) {
    if (!event) continue
    const url = statusUrl(origins.site, id)
    const entry = component('vevent', {
      // It names no host, so it stays the same if the site moves.
      uid: `chirpy-${id}-${Date.parse(created_at)}`,
      sequence: String(event.sequence),
      dtstamp: new Date(updated_at),
      dtstart: new Date(event.starts_at),
      dtend: event.ends_at && new Date(event.ends_at),
      summary: event.title,
      location: event.place,
      description: `${warning ?? body}\n\n${url}`.trim(),
      url,
    })
    calendar.addSubcomponent(entry)
  }
  return `${calendar.toString()}\r\n`
}
