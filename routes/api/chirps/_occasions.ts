import { findChirp } from '../../../db/queries/chirps/reading.js'
import { isBlank } from '../../../model/chirp-text.js'
import type { Chirp } from '../../../model/chirps.js'
import type { NewOccasion, Occasion, StoredOccasion } from '../../../model/occasions.js'
import { clockIn } from '../../../model/quiet-hours.js'
import { momentIn } from '../../../model/wall-clock.js'
import { phrase } from '../../../model/words.js'
import { denied, found, invalid } from '../../../plugins/http/errors/http-error.js'
import type { Context } from '../../../plugins/operations/context.js'
import { requiredLine } from '../../../plugins/operations/input.js'

type WithEvent = Chirp & { event: Occasion }

export async function findOccasion({ db, viewer }: Context, id: number): Promise<WithEvent> {
  const chirp = await findChirp(db, viewer, id)
  return found('Event not found', chirp?.event && { ...chirp, event: chirp.event })
}

export async function findOwnOccasion(context: Context, id: number): Promise<WithEvent> {
  const chirp = await findOccasion(context, id)
  if (chirp.author_id !== context.member.id) throw denied('Only its organiser can do that')
  return chirp
}

const TIME = /^(2\d{3}-\d\d-\d\dT\d\d:\d\d)(:[0-5]\d)?(?:\.\d+)?(Z|[+-]\d\d:\d\d)?$/

/** To the second, which is all that a calendar holds. */
export function timeOf(field: string, text: string, timeZone: string): number {
  const [, minute = '', seconds = '', offset] = TIME.exec(text) ?? []
  const wall = Date.parse(`${minute}${seconds}Z`)
  const exact = offset ? Date.parse(minute + seconds + offset) : wall
  // `Date` takes 30 February for a day in March.
  if (!minute || Number.isNaN(exact) || !new Date(wall).toISOString().startsWith(minute))
    throw invalid(phrase('{field} must be a time such as 2030-06-01T19:00:00+02:00', { field }))
  return offset ? exact : momentIn(timeZone, wall)
}

/** Undefined if the chirp's event stays as it is. */
export function occasionOf(
  { server: { site } }: Context,
  given: NewOccasion,
  before?: Occasion,
): StoredOccasion | undefined {
  const { time_zone = before?.time_zone ?? site.settings.time_zone, place, ends_at } = given
  if (!time_zone || !clockIn(time_zone))
    throw invalid('time_zone must be a name such as Europe/Paris')
  const start = timeOf('starts_at', given.starts_at, time_zone)
  const end = ends_at ? timeOf('ends_at', ends_at, time_zone) : undefined
  if (end && end <= start) throw invalid('An event must end after it starts')
  const details = {
    title: site.censor(requiredLine(phrase('An event’s title cannot be blank'), given.title)),
    starts_at: new Date(start).toISOString(),
    ends_at: end ? new Date(end).toISOString() : null,
    time_zone,
    place:
      place && !isBlank(place)
        ? site.censor(requiredLine(phrase('place cannot be blank'), place))
        : null,
    capacity: given.capacity ?? null,
  }
  if (details.starts_at !== before?.starts_at && (end ?? start) <= Date.now())
    throw invalid('That time has passed', 'event_over')
  if (before && Object.entries(details).every(([name, it]) => before[name as 'title'] === it))
    return undefined
  // Its answers are counted again once it is stored.
  return { ...details, sequence: before ? before.sequence + 1 : 0, going: 0, waiting: 0, maybe: 0 }
}
