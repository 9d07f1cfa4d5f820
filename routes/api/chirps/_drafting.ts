// What the site's rules make of a text and its attachments, on a post or an edit.
import type { Address } from '../../../model/audiences.js'
import { POLL_SECONDS } from '../../../model/bounds.js'
import { isBlank, isOversized, isTooLong } from '../../../model/chirp-text.js'
import type { Chirp, ChirpEdit, NewChirp } from '../../../model/chirps.js'
import { normalize } from '../../../model/normalize.js'
import type { NewPoll, Poll, StoredPoll } from '../../../model/polls.js'
import { firstLink, shortenMentions } from '../../../model/text-pieces.js'
import { asActor } from '../../../model/viewer.js'
import { phrase } from '../../../model/words.js'
import { conflict, denied, invalid } from '../../../plugins/http/errors/http-error.js'
import type { Context } from '../../../plugins/operations/context.js'
import { requiredLine, tidy } from '../../../plugins/operations/input.js'
import { requireChirp } from '../_finding.js'
import { targetOf, type Attachments } from './_attachments.js'
import { occasionOf } from './_occasions.js'

const tooLong = invalid('Chirp is too long', 'chirp_too_long')
export const blankChirp = invalid('Chirp is blank', 'chirp_blank')

const NOT_AUTHOR = {
  change: denied('Only its author can change a chirp'),
  pin: denied('Only its author can pin a chirp'),
  edit: denied('Only its author can edit a chirp'),
  delete: denied('Only its author can delete a chirp'),
}

export async function findOwnChirp(
  { db, member }: Context,
  id: number,
  verb: keyof typeof NOT_AUTHOR,
): Promise<Chirp> {
  const chirp = await requireChirp(db, asActor(member), id)
  if (chirp.author_id !== member.id) throw NOT_AUTHOR[verb]
  return chirp
}

type Given = NewChirp & Partial<ChirpEdit>

export const hasMoreThanText = (
  { media_ids, file_ids, poll, remove_poll, event, remove_event }: Given,
  before?: Chirp,
): boolean =>
  !!(
    (media_ids ?? before?.media)?.length ||
    (file_ids ?? before?.files)?.length ||
    event ||
    (before?.event && !remove_event) ||
    poll ||
    (before?.poll && !remove_poll)
  )

/** Other unknown fields are ignored. Ignoring one of these would publish what was meant for a few. */
const LIKE_AN_ADDRESS =
  /^(group|conversation|(in[_-]?)?reply[_-]?to|visibility|private|direct)([_-]?id)?$/i
const ADDRESSES = ['group_id', 'conversation_id', 'reply_to_id']
const MEANS_EVERYONE: unknown[] = [undefined, null, false, '', 'public']

const isStrayAddress = (name: string, value: unknown): boolean =>
  LIKE_AN_ADDRESS.test(name) && !ADDRESSES.includes(name) && !MEANS_EVERYONE.includes(value)

export function addressOf(chirp: NewChirp): Address | undefined {
  const [field] = Object.entries(chirp).find(([name, it]) => isStrayAddress(name, it)) ?? []
  if (field)
    throw invalid(
      phrase(
        'Nothing was posted, since a chirp has no {field}. Its readers are set by one of {fields}',
        { field, fields: ADDRESSES.join(', ') },
      ),
    )
  const { group_id, conversation_id } = chirp
  if (group_id && conversation_id) throw invalid('Send group_id or conversation_id, and not both')
  const id = group_id ?? conversation_id
  return id ? { id, isDirect: !group_id } : undefined
}

export function bodyOf(context: Context, typed: string, mayBeBlank: boolean): string {
  const { site } = context.server
  // Before any work that grows with the text.
  if (isOversized(typed, site.settings.max_chirp_length)) throw tooLong
  const text = shortenMentions(normalize(typed), (host) => context.isOwnHost(host))
  if (isTooLong(text, site.settings.max_chirp_length)) throw tooLong
  if (!isBlank(text)) return site.censor(text)
  if (!mayBeBlank) throw blankChirp
  return ''
}

export function warningOf({ server }: Context, { warning }: NewChirp): string | undefined {
  if (!warning || isBlank(warning)) return undefined
  return server.site.censor(tidy(warning).replace(/\s+/g, ' '))
}

/** Undefined unless `given` differs from what the chirp `has`. */
const changedIds = (given?: number[], has: { id: number }[] = []): number[] | undefined =>
  given?.join() === has.map(({ id }) => id).join() ? undefined : given

export const pollClosed = conflict('That poll has closed', 'poll_closed')

function requireUnvoted(poll?: Poll): void {
  if (poll?.voters) throw conflict('A poll cannot be changed once it has a vote', 'poll_has_votes')
}

/** Someone may have the chirp on their screen as it was, and vote believing that to be secret. */
const staysSecret = conflict(
  'A poll can show who voted only if it did when its chirp was posted',
  'poll_is_secret',
)

/** Undefined if the chirp's poll stays as it is. */
function pollOf(
  { server }: Context,
  { options, multiple = false, expires_in, show_voters: asked }: NewPoll,
  edited?: Chirp,
): StoredPoll | undefined {
  const before = edited?.poll
  const show_voters = (asked ?? before?.show_voters) || undefined
  if (edited && show_voters && !before?.show_voters) throw staysSecret
  const texts = options.map((text) =>
    server.site.censor(requiredLine(phrase('An option cannot be blank'), text)),
  )
  if (new Set(texts).size < texts.length) throw invalid('Each option must be different')
  // Apps send the whole poll again with any edit.
  const had = before?.options.map(({ text }) => text)
  const isAlike = multiple === before?.multiple && show_voters === before.show_voters
  if (isAlike && texts.join('\n') === had?.join('\n')) return undefined
  if (before?.closed) throw pollClosed
  requireUnvoted(before)
  const closesAt = new Date(Date.now() + 1000 * (expires_in ?? POLL_SECONDS.usual)).toISOString()
  const closes_at = before && !expires_in ? before.closes_at : closesAt
  return {
    options: texts.map((text) => ({ text, votes: 0 })),
    voters: 0,
    multiple,
    show_voters,
    closes_at,
  }
}

/** Those that differ from what the chirp had `before`. A card that its author removed stays away while the link is the same. */
export function attachmentsOf(
  context: Context,
  given: Given,
  body: string,
  before?: Chirp,
): Attachments {
  const link = firstLink(body)
  const isNewLink = link !== (before && firstLink(before.body))
  // Null takes one away.
  const noPoll = given.remove_poll && before?.poll ? null : undefined
  const noEvent = given.remove_event && before?.event ? null : undefined
  if (noPoll === null) requireUnvoted(before?.poll)
  return {
    mediaIds: changedIds(given.media_ids, before?.media),
    fileIds: changedIds(given.file_ids, before?.files),
    poll: given.poll ? pollOf(context, given.poll, before) : noPoll,
    event: given.event ? occasionOf(context, given.event, before?.event) : noEvent,
    link: isNewLink ? (targetOf(context, link) ?? (before && {})) : undefined,
  }
}
