import { isNotNull } from 'drizzle-orm'
import { boolean, index, integer, pgTable, text } from 'drizzle-orm/pg-core'
import { users } from './accounts.js'
import { chirps } from './chirps.js'
import { bytea } from './columns.js'
import { previews } from './extras.js'
import { belongsTo, id, now, refersTo } from './fields.js'

export const media = pgTable(
  'media',
  {
    id: id(),
    /** Null for the site's logo and a preview's picture, which count as avatars. */
    owner_id: refersTo(() => users.id),
    chirp_id: refersTo(() => chirps.id),
    created_at: now(),
    width: integer().notNull(),
    height: integer().notNull(),
    /** Of all its files. */
    bytes: integer().notNull(),
    animated: boolean().notNull(),
    is_avatar: boolean().notNull(),
    url: text().notNull(),
    preview_url: text().notNull(),
    alt_text: text().notNull(),
    blurhash: text().notNull(),
    /** Makes it a document, which has none of a picture's details. */
    name: text(),
    /** The preview whose picture it is. */
    link: text().references(() => previews.url, { onDelete: 'cascade' }),
  },
  (table) => [
    index('media_owner').on(table.owner_id, table.id),
    index('media_chirp').on(table.chirp_id),
    index('media_link').on(table.link).where(isNotNull(table.link)),
    index('media_posted').on(table.id).where(isNotNull(table.chirp_id)),
  ],
)

/** Its migration turns off compression, so that part of a file can be read without the rest. */
export const files = pgTable(
  'files',
  { path: text().primaryKey(), media_id: belongsTo(() => media.id), content: bytea().notNull() },
  (table) => [index('files_media').on(table.media_id)],
)

export const images = pgTable(
  'images',
  {
    id: id(),
    /** Null for the operator. */
    poster_id: refersTo(() => users.id),
    title: text().notNull(),
    alt_text: text().notNull(),
    url: text().notNull(),
    created_at: now(),
  },
  (table) => [index('images_poster').on(table.poster_id, table.id)],
)
