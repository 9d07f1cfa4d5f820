import { Type, type Static } from 'typebox'
import { MAX_SEARCH_LENGTH } from './bounds.js'
import { Id, OptionalId, pageFields, Timestamp } from './common.js'

const Mention = Type.Object({
  id: Id,
  handle: Type.String({
    description: 'As the body has it, in lower case; it may since have changed',
  }),
})
export type Mention = Static<typeof Mention>

export const Chirp = Type.Object({
  id: Id,
  body: Type.String(),
  author_id: Id,
  user_id: Type.Integer({ description: 'The same as `author_id`' }),
  author: Type.Object({
    handle: Type.String(),
    display_name: Type.String(),
    is_chirpy_red: Type.Boolean(),
  }),
  reply_to_id: OptionalId,
  reply_count: Type.Integer(),
  like_count: Type.Integer(),
  liked: Type.Optional(Type.Boolean({ description: 'Present, and true, if the caller likes it' })),
  mentions: Type.Optional(Type.Array(Mention, { description: 'The members it names, if any' })),
  created_at: Timestamp,
  updated_at: Timestamp,
})
export type Chirp = Static<typeof Chirp>

export const Chirps = Type.Array(Chirp)

export const NewChirp = Type.Object({ body: Type.String(), reply_to_id: Type.Optional(Id) })
export type NewChirp = Static<typeof NewChirp>

export const ChirpsQuery = Type.Object({
  author_id: Type.Optional(Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER })),
  ...pageFields,
})
export type ChirpsQuery = Static<typeof ChirpsQuery>

export const SearchQuery = Type.Object({
  q: Type.Optional(
    Type.String({ maxLength: MAX_SEARCH_LENGTH, description: 'Words, #tags and @mentions' }),
  ),
  ...pageFields,
})
export type SearchQuery = Static<typeof SearchQuery>

/** An event of `GET /api/stream`: its `event` and `data` fields. Only `chirp` carries an `id`. */
export type StreamEvent =
  { event: 'chirp'; data: Chirp } | { event: 'delete'; data: { id: number } }
