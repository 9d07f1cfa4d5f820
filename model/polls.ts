import { Type, type Static } from 'typebox'
import { MAX_OPTION_LENGTH, MAX_POLL_OPTIONS, POLL_SECONDS } from './bounds.js'
import { Between, Flag, ListOf, TextUpTo, Timestamp } from './common.js'

export const NewPoll = Type.Object({
  options: Type.Array(TextUpTo(MAX_OPTION_LENGTH), {
    minItems: 2,
    maxItems: MAX_POLL_OPTIONS,
  }),
  multiple: Flag('Whether a voter may choose several'),
  show_voters: Flag('Whether its readers see who chose what. An edit cannot turn this on'),
  expires_in: Type.Optional(
    Between(POLL_SECONDS.least, POLL_SECONDS.most, 'In seconds. By default, a day'),
  ),
})
export type NewPoll = Static<typeof NewPoll>

export const Choice = Between(0, MAX_POLL_OPTIONS - 1)
const Choices = Type.Array(Choice, {
  minItems: 1,
  maxItems: MAX_POLL_OPTIONS,
  description: 'Places in `options`, from 0',
})
export const Vote = Type.Object({ choices: Choices })

export const Poll = Type.Object({
  options: Type.Array(Type.Object({ text: Type.String(), votes: Type.Integer() })),
  voters: Type.Integer(),
  multiple: Type.Boolean(),
  show_voters: Flag('Present, and true, if its readers see who chose what. Tell a voter so first'),
  closes_at: Timestamp,
  closed: Type.Boolean(),
  choices: ListOf(Type.Integer(), 'The caller’s own'),
})
export type Poll = Static<typeof Poll>

/** What is the same for every reader, at any time. */
export type StoredPoll = Omit<Poll, 'closed' | 'choices'>
