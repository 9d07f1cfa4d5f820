import { Type, type Static } from 'typebox'
import { MAX_HOME_UNREAD, MAX_SEARCH_LENGTH, MAX_WARNING_LENGTH } from './bounds.js'
import {
  Between,
  Described,
  Flag,
  Id,
  Integer,
  ListOf,
  OptionalId,
  Optionals,
  OptionalTimestamp,
  pageFields,
  Text,
  TextUpTo,
  Timestamp,
} from './common.js'
import { ChirpFile, FileIds, Media, MediaIds, OptionalPath } from './media.js'
import { NewOccasion, Occasion } from './occasions.js'
import { NewPoll, Poll } from './polls.js'
import { Reaction } from './reactions.js'

export const Mention = Type.Object({
  id: Id,
  handle: Text('As the body has it, in lower case; it may since have changed'),
})
export type Mention = Static<typeof Mention>

export const Card = Described('What its first link leads to', {
  url: Type.String(),
  title: Type.String(),
  description: Type.String(),
  image_url: OptionalPath,
})
export type Card = Static<typeof Card>

export const Chirp = Type.Object({
  id: Id,
  body: Type.String(),
  warning: Type.Optional(Text('A line to show in place of the body at first')),
  author_id: Id,
  user_id: Integer('The same as `author_id`'),
  author: Type.Object({
    handle: Type.String(),
    display_name: Type.String(),
    is_chirpy_red: Type.Boolean(),
    avatar_url: OptionalPath,
    is_bot: Flag('True if a webhook posts as it'),
  }),
  media: Type.Optional(ListOf(Media, 'Its pictures, if any')),
  files: Type.Optional(ListOf(ChirpFile, 'Its documents, if any')),
  poll: Type.Optional(Poll),
  event: Type.Optional(Occasion),
  card: Type.Optional(Card),
  linked_chirp_id: Type.Optional(
    Integer(
      'The chirp on this site that its first link names, which the caller may be unable to get',
    ),
  ),
  reply_to_id: OptionalId,
  thread_id: Type.Optional(Integer('On a reply, the first chirp of its thread')),
  group_id: Type.Optional(Integer('Present if it is in a group')),
  conversation_id: Type.Optional(Integer('Present on a direct message')),
  reply_count: Type.Integer(),
  like_count: Type.Integer(),
  repost_count: Type.Integer(),
  reactions: Type.Optional(ListOf(Reaction, 'Its reactions, if any')),
  liked: Flag('Present, and true, if the caller likes it'),
  reposted: Flag('Present, and true, if the caller has reposted it'),
  bookmarked: Flag('Present, and true, if the caller has bookmarked it'),
  pinned: Flag('Present, and true, if its author has pinned it'),
  kept: Flag('Present, and true, if it is pinned to its group or to the site'),
  hidden: Flag(
    'Present, and true, if its author is hidden, so that only moderators and the operator see it',
  ),
  mentions: Type.Optional(ListOf(Mention, 'The members it names, if any')),
  created_at: Timestamp,
  updated_at: Timestamp,
  edited_at: OptionalTimestamp,
})
export type Chirp = Static<typeof Chirp>

/** A member, as a chirp shows its author. */
export const Person = Type.Object({ id: Id, ...Chirp.properties.author.properties })
export const Chirps = Type.Array(Chirp)

export const TimelineEntry = Type.Object({
  ...Chirp.properties,
  repost_of: Type.Optional(
    Described(
      'Makes this entry a repost, whose own id, author and time are the reposting’s',
      Chirp.properties,
    ),
  ),
})
export type TimelineEntry = Static<typeof TimelineEntry>

export const ReadingPlace = Type.Object({
  last_read_id: Between(0, Number.MAX_SAFE_INTEGER),
})

export const HomeMarker = Type.Object({
  last_read_id: OptionalId,
  unread: Integer(
    `Among the newest ${MAX_HOME_UNREAD} entries above it. One’s own, those read in their group and those from before a follow do not count`,
  ),
  read_up_to_id: Integer('The entry just below the first of those'),
  newest_id: Integer('No later entry has been counted'),
})
export type HomeMarker = Static<typeof HomeMarker>

const Warning = (description: string) => Type.Optional(TextUpTo(MAX_WARNING_LENGTH, description))

/** An edit keeps each that it leaves out. */
const attached = {
  media_ids: Type.Optional(MediaIds),
  file_ids: Type.Optional(FileIds),
  poll: Type.Optional(NewPoll),
  event: Type.Optional(NewOccasion),
}

export const NewChirp = Optionals({
  body: Text('It may be empty or absent if there is something else'),
  ...attached,
  reply_to_id: Id,
  group_id: Id,
  conversation_id: Id,
  warning: Warning('Folds the chirp behind this line'),
})
export type NewChirp = Static<typeof NewChirp>

export const PostHeaders = Type.Object({
  'idempotency-key': Type.Optional(TextUpTo(255, 'For 24 hours, a repeat returns the first chirp')),
})

export const ChirpEdit = Type.Object({
  body: Type.String(),
  ...attached,
  remove_event: Flag('Cancel its event, and keep the chirp'),
  remove_poll: Flag('Take its poll away, unless that has a vote'),
  warning: Warning('Left as it is if absent, and removed if empty'),
})
export type ChirpEdit = Static<typeof ChirpEdit>

export const PostedMedia = Type.Object({
  ...Media.properties,
  chirp_id: Id,
  ...Type.Pick(Chirp, ['warning', 'author_id', 'author', 'created_at']).properties,
})
export type PostedMedia = Static<typeof PostedMedia>

export const Version = Type.Pick(Chirp, ['body', 'warning', 'created_at'])
export type Version = Static<typeof Version>

export const Tag = Type.Object({
  tag: Text('With its #'),
  count: Integer('How many chirps have it, in a sample of the newest'),
})
export type Tag = Static<typeof Tag>

export const ChirpsQuery = Type.Object({
  author_id: Type.Optional(Between(0, Number.MAX_SAFE_INTEGER)),
  ...pageFields,
})
export type ChirpsQuery = Static<typeof ChirpsQuery>

export const SearchQuery = Optionals({
  q: TextUpTo(
    MAX_SEARCH_LENGTH,
    'Words, #tags and @mentions, with from:, before:, after:, has:picture, has:video, has:file, has:link, in:bookmarks, in:"a group", "a phrase", -word and OR',
  ),
  prefix: Flag('Let the last word be the start of one'),
  time_zone: TextUpTo(64, 'For the dates, such as Europe/Paris'),
  utc_offset: Between(-1440, 1440, 'Minutes east, if there is no time_zone'),
  ...pageFields,
})
export type SearchQuery = Static<typeof SearchQuery>
