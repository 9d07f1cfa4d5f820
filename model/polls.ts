import { Type, type Static } from 'typebox'
import { MAX_OPTION_LENGTH, MAX_POLL_OPTIONS, POLL_SECONDS } from './bounds.js'
import { Flag, Timestamp } from './common.js'

export const NewPoll = Type.Object({
  options: Type.Array(Type.String({ maxLength: MAX_OPTION_LENGTH }), {
    minItems: 2,
    maxItems: MAX_POLL_OPTIONS,
  }),
  multiple: Flag('Whether a voter may choose several'),
  show_voters: Flag('Whether its readers see who chose what. An edit cannot turn this on'),
  expires_in: Type.Optional(
    Type.Integer({
      minimum: POLL_SECONDS.least,
      maximum: POLL_SECONDS.most,
      description: 'In seconds. By default, a day',
    }),
  ),
})
export type NewPoll = Static<typeof NewPoll>

export const Choice = Type.Integer({ minimum: 0, maximum: MAX_POLL_OPTIONS - 1 })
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
  choices: Type.Array(Type.Integer(), { description: 'The caller’s own' }),
})
export type Poll = Static<typeof Poll>

/** What is the same for every reader, at any time. */
export type StoredPoll = Omit<Poll, 'closed' | 'choices'>
