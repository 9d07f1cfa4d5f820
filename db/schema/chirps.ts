import { isNotNull, isNull, sql, type Column, type SQL } from 'drizzle-orm'
import { index, jsonb, pgTable, primaryKey, text, uniqueIndex } from 'drizzle-orm/pg-core'
import type { Card, Mention } from '../../model/chirps.js'
import type { ChirpFile, Media } from '../../model/media.js'
import type { StoredOccasion } from '../../model/occasions.js'
import type { StoredPoll } from '../../model/polls.js'
import type { ReactionCount } from '../../model/reactions.js'
import { users } from './accounts.js'
import { moment, SEARCH_BLOCK } from './columns.js'
import { belongsTo, counter, flag, id, NEXT_ENTRY_ID, now, number } from './fields.js'

/** As a tsvector, since that can be searched by prefix and an array cannot. */
const wordsOf = (terms: Column): SQL => sql`array_to_tsvector(${terms})`
const BLOCK = sql.raw(`(array[id / ${SEARCH_BLOCK}])`)
/** Every search reads the whole pending list, which is 4 MB by default. */
const SHORT_PENDING_LIST = { gin_pending_list_limit: 512 }

export const chirps = pgTable(
  'chirps',
  {
    id: id(),
    author_id: belongsTo(() => users.id),
    /** Not a foreign key: a thread outlives its parent. */
    reply_to_id: number(),
    reply_count: counter(),
    like_count: counter(),
    created_at: now(),
    body: text().notNull(),
    /** `chirpTerms` of its text. */
    terms: text().array().notNull(),
    /** Who had each handle that it names, when it was written. Null for nobody. */
    named: jsonb().$type<Mention[]>(),
    /** The first chirp of its thread, unless that is itself or its parent. Read it by `threadOf`. */
    thread_id: number(),
    repost_count: counter(),
    pinned: flag(),
    edited_at: moment(),
    warning: text(),
    /** A copy of its rows in `media`, so that reading a chirp takes no join. Null for none. */
    media: jsonb().$type<Media[]>(),
    /** Null for a site-wide chirp. It never changes, and a reply has its parent's. */
    audience_id: number(),
    is_direct: flag(),
    /** These three are copies too: of rows in `media`, of the sums of `votes`, and of a row in `previews`. */
    files: jsonb().$type<ChirpFile[]>(),
    poll: jsonb().$type<StoredPoll>(),
    card: jsonb().$type<Card>(),
    /** Not a foreign key: it says only what the body does. */
    linked_chirp_id: number(),
    /** Pinned to its group, or else to the site. */
    kept: flag(),
    /** With the sums of its `rsvps`. */
    event: jsonb().$type<StoredOccasion>(),
    /** The sums of `reactions`, in the order that each emoji came. Null for none. */
    reactions: jsonb().$type<ReactionCount[]>(),
  },
  (table) => [
    index('chirps_author').on(table.author_id, table.id),
    // These two keep site-wide lists as fast however much is private.
    index('chirps_site').on(table.id).where(isNull(table.audience_id)),
    index('chirps_site_author').on(table.author_id, table.id).where(isNull(table.audience_id)),
    // By `id + 0`, so that a quiet audience's page cannot be planned as a walk of everyone's ids.
    index('chirps_audience')
      .on(table.audience_id, sql`(${table.id} + 0)`, table.id, table.author_id)
      .where(isNotNull(table.audience_id)),
    index('chirps_replies').on(table.reply_to_id, table.id).where(isNotNull(table.reply_to_id)),
    index('chirps_pinned')
      .on(table.author_id, table.id)
      .where(sql`${table.pinned}`),
    // In these two, the whole site counts as audience 0.
    index('chirps_kept')
      .on(sql`coalesce(${table.audience_id}, 0)`, sql`(${table.id} + 0)`)
      .where(sql`${table.kept}`),
    index('chirps_with_files')
      .on(sql`coalesce(${table.audience_id}, 0)`, sql`(${table.id} + 0)`)
      .where(isNotNull(table.files)),
    index('chirps_kept_link')
      .on(table.linked_chirp_id)
      .where(sql`${table.kept}`),
    index('chirps_pictured').on(table.id).where(isNotNull(table.media)),
    // These two keep a search as fast however much is private to others. No other index has their conditions, so none can be picked in their place.
    index('chirps_site_words')
      .using('gin', wordsOf(table.terms), BLOCK)
      .where(sql`coalesce(${table.audience_id}, 0) = 0`)
      .with(SHORT_PENDING_LIST),
    index('chirps_private_words')
      .using('gin', wordsOf(table.terms), BLOCK, sql`(array[${table.audience_id}])`)
      .where(sql`coalesce(${table.audience_id}, 0) <> 0`)
      .with(SHORT_PENDING_LIST),
  ],
)

/** Who a chirp mentions or answers. */
export const mentions = pgTable(
  'mentions',
  { user_id: belongsTo(() => users.id), chirp_id: belongsTo(() => chirps.id) },
  (table) => [
    primaryKey({ columns: [table.user_id, table.chirp_id] }),
    index('mentions_chirp').on(table.chirp_id),
  ],
)

export const likes = pgTable(
  'likes',
  { user_id: belongsTo(() => users.id), chirp_id: belongsTo(() => chirps.id) },
  (table) => [
    primaryKey({ columns: [table.user_id, table.chirp_id] }),
    index('likes_chirp').on(table.chirp_id, table.user_id),
  ],
)

export const reposts = pgTable(
  'reposts',
  {
    /** Drawn from the chirps' sequence, so that the two can share a timeline. */
    id: number().primaryKey().default(NEXT_ENTRY_ID),
    user_id: belongsTo(() => users.id),
    chirp_id: belongsTo(() => chirps.id),
    created_at: now(),
  },
  (table) => [
    uniqueIndex('reposts_chirp').on(table.chirp_id, table.user_id),
    index('reposts_user').on(table.user_id, table.id),
  ],
)

export const bookmarks = pgTable(
  'bookmarks',
  {
    user_id: belongsTo(() => users.id),
    chirp_id: belongsTo(() => chirps.id),
    /** Its order among the member's. From the chirps' sequence, so that a page's bound can be either. */
    place: number().notNull().default(NEXT_ENTRY_ID),
  },
  (table) => [
    index('bookmarks_order').on(table.user_id, table.place),
    primaryKey({ columns: [table.user_id, table.chirp_id] }),
    index('bookmarks_chirp').on(table.chirp_id),
  ],
)

/** Deleted chirps that still have replies below them, and so hold a thread together. */
export const tombstones = pgTable(
  'tombstones',
  { id: number().primaryKey(), reply_to_id: number(), audience_id: number() },
  (table) => [index('tombstones_replies').on(table.reply_to_id, table.id)],
)

/** What chirps said before each edit. */
export const revisions = pgTable(
  'revisions',
  {
    id: id(),
    chirp_id: belongsTo(() => chirps.id),
    author_id: belongsTo(() => users.id),
    /** When this text was written, not when it was replaced. */
    created_at: moment().notNull(),
    body: text().notNull(),
    warning: text(),
  },
  (table) => [
    index('revisions_chirp').on(table.chirp_id, table.id),
    index('revisions_author').on(table.author_id, table.id),
  ],
)
