// What the API calls an event is an occasion in the code, where an event is a row of the log.
import { Type, type Static } from 'typebox'
import { OCCASION } from './bounds.js'
import {
  Between,
  Described,
  Integer,
  OptionalText,
  OptionalTimestamp,
  orNull,
  Text,
  TextUpTo,
  Timestamp,
  YesOrNo,
} from './common.js'

const TIME = 'Such as 2030-06-01T19:00:00+02:00. Without an offset, it is read in `time_zone`'

const Capacity = Type.Unsafe<number | null>({
  type: ['integer', 'null'],
  minimum: 1,
  maximum: OCCASION.capacity,
  description: 'Guests count towards it',
})

export const NewOccasion = Type.Object({
  title: TextUpTo(OCCASION.title),
  starts_at: TextUpTo(40, TIME),
  ends_at: Type.Optional(Type.Unsafe<string | null>({ ...OptionalText, maxLength: 40 })),
  time_zone: Type.Optional(TextUpTo(64, 'Such as Europe/Paris. By default, the site’s')),
  place: Type.Optional(Type.Unsafe<string | null>({ ...OptionalText, maxLength: OCCASION.place })),
  capacity: Type.Optional(Capacity),
})
export type NewOccasion = Static<typeof NewOccasion>

export const NewRsvp = Type.Object({
  answer: Type.Enum(['going', 'maybe', 'no']),
  guests: Type.Optional(Between(0, OCCASION.guests)),
})
export type NewRsvp = Static<typeof NewRsvp>

export const Rsvp = Type.Object({
  answer: NewRsvp.properties.answer,
  guests: Type.Integer(),
  waiting: YesOrNo('They would go, and have no place yet'),
})
export type Rsvp = Static<typeof Rsvp>

export const Occasion = Type.Object({
  title: Type.String(),
  starts_at: Timestamp,
  ends_at: OptionalTimestamp,
  time_zone: Type.String(),
  place: OptionalText,
  capacity: Capacity,
  sequence: Integer('How often it has been changed'),
  going: Integer('These three count people, with their guests'),
  waiting: Type.Integer(),
  maybe: Type.Integer(),
  rsvp: orNull(Rsvp, 'The caller’s own'),
})
export type Occasion = Static<typeof Occasion>

/** What is the same for every reader. */
export type StoredOccasion = Omit<Occasion, 'rsvp'>

export const Cancelled = Described('The event that was cancelled', {
  title: Type.Optional(Text('Absent if its organiser or group has gone')),
  starts_at: Timestamp,
  time_zone: Type.String(),
})
export type Cancelled = Static<typeof Cancelled>
