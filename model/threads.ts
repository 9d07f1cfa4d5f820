import { Type, type Static } from 'typebox'
import { MAX_ANCESTORS } from './bounds.js'
import { Chirp } from './chirps.js'
import {
  Between,
  Described,
  Flag,
  Id,
  Integer,
  ListOf,
  OptionalId,
  pageFields,
  YesOrNo,
} from './common.js'

/** The place of a chirp that is not shown. */
export interface Gap {
  id: number
  reply_to_id: number | null
  deleted?: true
  muted?: true
}

export type ThreadEntry = Chirp | Gap

// One object and not a union, which would be validated for each entry as it is serialized.
const ThreadEntry = Type.Unsafe<ThreadEntry>(
  Described('A chirp, or just `id` and `reply_to_id` with `deleted` or `muted`', {
    ...Type.Partial(Chirp).properties,
    id: Id,
    reply_to_id: OptionalId,
    deleted: Type.Optional(Type.Boolean()),
    muted: Flag('By someone muted or blocked'),
  }),
)

export const Thread = Type.Object({
  ancestors: ListOf(
    ThreadEntry,
    `The nearest ${MAX_ANCESTORS}, from the top down. On the first page only`,
  ),
  chirp: ThreadEntry,
  descendants: ListOf(ThreadEntry, 'Each is followed by its own replies'),
  next_after: Type.Optional(Integer('Pass as `after` for the next page')),
  silenced: YesOrNo('Whether the caller has silenced the thread'),
  followed: YesOrNo('Whether the caller began it, wrote in it or follows it'),
  locked: YesOrNo('Whether only moderators can reply in it'),
})
export type Thread = Static<typeof Thread>

export const ThreadQuery = Type.Object({
  limit: pageFields.limit,
  after: Type.Optional(Between(1, Number.MAX_SAFE_INTEGER, 'The last descendant already read')),
})
export type ThreadQuery = Static<typeof ThreadQuery>
