// What the API calls an event is an occasion in the code, where an event is a row of the log.
import { Type, type Static } from 'typebox'
import { OCCASION } from './bounds.js'
import { OptionalText, OptionalTimestamp, orNull, Timestamp } from './common.js'

const TIME = 'Such as 2030-06-01T19:00:00+02:00. Without an offset, it is read in `time_zone`'

const Capacity = Type.Unsafe<number | null>({
  type: ['integer', 'null'],
  minimum: 1,
  maximum: OCCASION.capacity,
  description: 'Guests count towards it',
})

export const NewOccasion = Type.Object({
  title: Type.String({ maxLength: OCCASION.title }),
  starts_at: Type.String({ maxLength: 40, description: TIME }),
  ends_at: Type.Optional(Type.Unsafe<string | null>({ ...OptionalText, maxLength: 40 })),
  time_zone: Type.Optional(
    Type.String({ maxLength: 64, description: 'Such as Europe/Paris. By default, the site’s' }),
  ),
  place: Type.Optional(Type.Unsafe<string | null>({ ...OptionalText, maxLength: OCCASION.place })),
  capacity: Type.Optional(Capacity),
})
export type NewOccasion = Static<typeof NewOccasion>

export const NewRsvp = Type.Object({
  answer: Type.Enum(['going', 'maybe', 'no']),
  guests: Type.Optional(Type.Integer({ minimum: 0, maximum: OCCASION.guests })),
})
export type NewRsvp = Static<typeof NewRsvp>

export const Rsvp = Type.Object({
  answer: NewRsvp.properties.answer,
  guests: Type.Integer(),
  waiting: Type.Boolean({ description: 'They would go, and have no place yet' }),
})
export type Rsvp = Static<typeof Rsvp>

export const Occasion = Type.Object({
  title: Type.String(),
  starts_at: Timestamp,
  ends_at: OptionalTimestamp,
  time_zone: Type.String(),
  place: OptionalText,
  capacity: Capacity,
  sequence: Type.Integer({ description: 'How often it has been changed' }),
  going: Type.Integer({ description: 'These three count people, with their guests' }),
  waiting: Type.Integer(),
  maybe: Type.Integer(),
  rsvp: orNull(Rsvp, 'The caller’s own'),
})
export type Occasion = Static<typeof Occasion>

/** What is the same for every reader. */
export type StoredOccasion = Omit<Occasion, 'rsvp'>

export const Cancelled = Type.Object(
  {
    title: Type.Optional(Type.String({ description: 'Absent if its organiser or group has gone' })),
    starts_at: Timestamp,
    time_zone: Type.String(),
  },
  { description: 'The event that was cancelled' },
)
export type Cancelled = Static<typeof Cancelled>
