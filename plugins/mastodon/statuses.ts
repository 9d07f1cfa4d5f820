import { toChirp } from '../../db/queries/chirps/columns.js'
import type { Stamped } from '../../db/queries/chirps/entries.js'
import { findStatuses, stampEach, type StatusRow } from '../../db/queries/chirps/statuses.js'
import { toIsoTime } from '../../db/schema/columns.js'
import { excerptOf, summaryOf } from '../../model/chirp-summary.js'
import type { Chirp } from '../../model/chirps.js'
import { sizeInWords } from '../../model/documents.js'
import { accountUrl, statusUrl, tagUrl, toHtml } from '../../model/html.js'
import { escapeMarkup } from '../../model/markup.js'
import type { Media } from '../../model/media.js'
import { occasionLine } from '../../model/occasion-text.js'
import { splitText } from '../../model/text-pieces.js'
import type { Wording } from '../../model/words.js'
import { found } from '../http/errors/http-error.js'
import type { Origins } from '../http/requests/origins.js'
import type { Context } from '../operations/context.js'
import { toAccount } from './accounts.js'
import type { Attachment, Original, Poll, Status } from './entities.js'

export function toAttachment(media: Media, { fileUrl }: Origins): Attachment {
  const { width, height } = media
  // Apps take only the shape from `small`.
  const size = { width, height, size: `${width}x${height}`, aspect: width / height }
  return {
    id: String(media.id),
    type: media.type,
    url: fileUrl(media.url),
    preview_url: fileUrl(media.preview_url),
    remote_url: null,
    text_url: null,
    meta: { original: size, small: size },
    description: media.alt_text || null,
    blurhash: media.blurhash,
  }
}

export const contentOf = ({ mentioned }: StatusRow, text: string, { site }: Origins): string =>
  toHtml(text, site, (written) => mentioned?.find(({ handle }) => handle === written)?.current)

/** Apps know of no groups, so a chirp in one says which. */
const labelOf = ({ group_name }: StatusRow): string =>
  group_name ? `<p><strong>[${escapeMarkup(group_name)}]</strong></p>` : ''

/** Apps take every poll to be secret. */
const pollWarningOf = ({ poll }: Chirp, { t }: Wording): string =>
  poll?.show_voters
    ? `<p><strong>${escapeMarkup(t('This poll is not secret. Everyone who can see it can see your name and your choice.'))}</strong></p>`
    : ''

/** Apps know of no events, so one is its details and a link to where it can be answered. */
const occasionOf = ({ event }: Chirp, url: string, { t, language }: Wording): string =>
  event
    ? `<p>${escapeMarkup(t('Event: {title}', { title: occasionLine(event, language) }))}<br /><a href="${escapeMarkup(url)}" rel="noopener">${escapeMarkup(url)}</a></p>`
    : ''

/** Apps show no other kind of attachment, so each document is a link. */
const documentsOf = ({ files = [] }: Chirp, { fileUrl, wording }: Origins): string =>
  files
    .map(
      ({ url, name, size }) =>
        `<p><a class="document" href="${escapeMarkup(fileUrl(url))}" rel="noopener">${escapeMarkup(name)}</a> (${sizeInWords(size, wording().language)})</p>`,
    )
    .join('')

export function toPoll({ id, poll }: Chirp, isForMember: boolean): Poll | null {
  if (!poll) return null
  return {
    id: String(id),
    expires_at: poll.closes_at,
    expired: poll.closed,
    multiple: poll.multiple,
    votes_count: poll.options.reduce((sum, { votes }) => sum + votes, 0),
    voters_count: poll.voters,
    options: poll.options.map(({ text, votes }) => ({ title: text, votes_count: votes })),
    emojis: [],
    ...(isForMember && { voted: poll.choices.length > 0, own_votes: poll.choices }),
  }
}

function toCard(
  { card, linked, linked_chirp_id }: StatusRow,
  { fileUrl, site, wording }: Origins,
): Original['card'] {
  const shown = linked
    ? {
        url: statusUrl(site, linked_chirp_id ?? 0),
        title: `@${linked.handle}`,
        description: excerptOf(summaryOf(linked, wording().t), 500),
      }
    : card
  if (!shown) return null
  const { url, title, description } = shown
  const image = card?.image_url ? fileUrl(card.image_url) : null
  const unknown = { author_name: '', author_url: '', provider_url: '', html: '', embed_url: '' }
  const provider_name = new URL(url).host
  return {
    url,
    title,
    description,
    type: 'link',
    image,
    provider_name,
    ...unknown,
    width: 0,
    height: 0,
    blurhash: null,
  }
}

function toOriginal(row: StatusRow, origins: Origins): Original {
  const { site, wording } = origins
  const chirp = toChirp(row)
  const url = statusUrl(site, chirp.id)
  const tags = splitText(chirp.body).flatMap(({ kind, text }) =>
    kind === 'tag' ? text.slice(1) : [],
  )
  return {
    id: String(chirp.id),
    uri: url,
    url,
    created_at: chirp.created_at,
    edited_at: chirp.edited_at,
    account: toAccount(row.account, origins),
    content:
      labelOf(row) +
      contentOf(row, chirp.body, origins) +
      occasionOf(chirp, url, wording()) +
      documentsOf(chirp, origins) +
      pollWarningOf(chirp, wording()),
    spoiler_text: chirp.warning ?? '',
    sensitive: !!chirp.warning,
    visibility: row.is_direct ? 'direct' : row.audience_id ? 'private' : 'public',
    language: null,
    in_reply_to_id: chirp.reply_to_id?.toString() ?? null,
    in_reply_to_account_id: row.parent_author_id?.toString() ?? null,
    replies_count: chirp.reply_count,
    reblogs_count: chirp.repost_count,
    favourites_count: chirp.like_count,
    ...(row.is_own !== null && {
      favourited: !!chirp.liked,
      reblogged: !!chirp.reposted,
      bookmarked: !!chirp.bookmarked,
      muted: row.silenced,
      pinned: row.pinned && row.is_own,
    }),
    media_attachments: chirp.media?.map((media) => toAttachment(media, origins)) ?? [],
    mentions: (row.addressees ?? row.mentioned ?? []).map(({ id, current }) => ({
      id: String(id),
      username: current,
      acct: current,
      url: accountUrl(site, current),
    })),
    tags: [...new Set(tags)].map((name) => ({ name, url: tagUrl(site, name) })),
    emojis: [],
    reblog: null,
    card: toCard(row, origins),
    poll: toPoll(chirp, row.is_own !== null),
  }
}

/** It shows only what is in the row, which its stamp covers, since it is kept by that. */
export function toStatus(row: StatusRow, origins: Origins): Status {
  const original = toOriginal(row, origins)
  if (!row.reposter || !row.reposted_at) return original
  return {
    ...original,
    id: String(row.entry_id),
    uri: `${original.uri}#repost-${row.entry_id}`,
    created_at: toIsoTime(row.reposted_at),
    edited_at: null,
    account: toAccount(row.reposter, origins),
    content: '',
    spoiler_text: '',
    sensitive: false,
    in_reply_to_id: null,
    in_reply_to_account_id: null,
    replies_count: 0,
    reblogs_count: 0,
    favourites_count: 0,
    pinned: undefined,
    media_attachments: [],
    mentions: [],
    tags: [],
    card: null,
    poll: null,
    reblog: original,
  }
}

/** What it takes to show statuses, which a stream has too. */
export type Reader = Pick<Context, 'db' | 'viewer' | 'origins' | 'server'>

export const stampsOf = ({ db, viewer }: Reader, entries: { id: number }[]): Promise<Stamped[]> =>
  stampEach(db, viewer, [...new Set(entries.map(({ id }) => id))])

/** An array of statuses, of which only those that have changed are made anew. */
export const jsonOf = (
  { db, viewer, origins, server }: Reader,
  stamps: Stamped[],
): Promise<Buffer> =>
  server.entries.byEntry(stamps, {
    find: (ids) => findStatuses(db, viewer, ids),
    show: (row) => toStatus(row, origins),
    key: `${origins.api} ${origins.wording().language} `,
  })

/** In the order of `entries`, less any that the reader may not see. */
export const statusesAsJson = async (reader: Reader, entries: { id: number }[]): Promise<Buffer> =>
  jsonOf(reader, await stampsOf(reader, entries))

/** For statuses that go inside something else. */
export async function statusesById(
  reader: Reader,
  ids: number[],
): Promise<Map<number | null | undefined, Status>> {
  const entries = ids.map((id) => ({ id }))
  const statuses = JSON.parse(String(await statusesAsJson(reader, entries))) as Status[]
  return new Map(statuses.map((status) => [Number(status.id), status]))
}

/** The row's own `id` is the chirp's, even if `id` is a boost's. */
export const findStatus = async ({ db, viewer }: Context, id: number): Promise<StatusRow> =>
  found('Status not found', (await findStatuses(db, viewer, [id]))[0])

export const showStatus = async (context: Context, id: number): Promise<Status> =>
  toStatus(await findStatus(context, id), context.origins)
