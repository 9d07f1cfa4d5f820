import type { Db } from '../../db/connection/handle.js'
import { editChirp } from '../../db/queries/chirps/editing.js'
import { stampChirpsBy } from '../../db/queries/chirps/entries.js'
import { detachMedia } from '../../db/queries/chirps/pictures.js'
import { postChirp, type Draft, type Posting } from '../../db/queries/chirps/posting.js'
import { findChirp, listChirps, listChirpsBy } from '../../db/queries/chirps/reading.js'
import { removeChirp } from '../../db/queries/chirps/removal.js'
import { lockedTransaction } from '../../db/queries/locks.js'
import { unpinEdited } from '../../db/queries/moderation/edited.js'
import { MAX_EDITS } from '../../model/bounds.js'
import { Chirp, ChirpEdit, Chirps, ChirpsQuery, NewChirp, PostHeaders } from '../../model/chirps.js'
import { IdParams, type Range } from '../../model/common.js'
import type { Media } from '../../model/media.js'
import { asActor } from '../../model/viewer.js'
import { phrase } from '../../model/words.js'
import { asJson } from '../../plugins/http/chirps/entry-cache.js'
import {
  blocked,
  conflict,
  denied,
  found,
  HttpError,
  invalid,
  missing,
} from '../../plugins/http/errors/http-error.js'
import { download, jsonArray, page } from '../../plugins/http/replies/paging.js'
import { inTransaction, type Context } from '../../plugins/operations/context.js'
import { hashOf, keyReused } from '../../plugins/operations/idempotency.js'
import { httpOperation, operation } from '../../plugins/operations/operation.js'
import { requireChirp } from './_finding.js'
import { attach, hasAny, type Attachments } from './chirps/_attachments.js'
import {
  addressOf,
  attachmentsOf,
  blankChirp,
  bodyOf,
  findOwnChirp,
  hasMoreThanText,
  warningOf,
} from './chirps/_drafting.js'

const REFUSALS = {
  blocked: denied('The author of this chirp or of its thread has blocked you', 'blocked'),
  'key-reused': keyReused,
  locked: denied('A moderator has locked this thread', 'thread_locked'),
  'no-parent': missing('The chirp to reply to was not found'),
  'no-audience': missing('The group or conversation was not found'),
  'not-joined': denied('Join the group first', 'not_joined'),
  moved: invalid('A reply stays with the chirp that it answers', 'wrong_audience'),
  unheard: blocked,
}
const postedAndDeleted = new HttpError(
  410,
  'chirp_deleted',
  'That chirp was posted, and has since been deleted',
)

/** Apart from the batches, so that a bad picture undoes this chirp alone. */
const postWith = (db: Db, draft: Draft, attachments: Attachments): Promise<Posting> =>
  db.transaction(async (tx) => {
    const posting = await postChirp(tx, draft)
    if (posting.outcome === 'posted') posting.chirp = await attach(tx, posting.chirp, attachments)
    return posting
  })

/** With the same `key` as an earlier post, it gives that chirp again. */
export async function publish(context: Context, chirp: NewChirp, key?: string): Promise<Chirp> {
  const { db, member } = context
  if (chirp.body === undefined && !hasMoreThanText(chirp)) throw invalid('body is required')
  const body = bodyOf(context, chirp.body ?? '', hasMoreThanText(chirp))
  const warning = warningOf(context, chirp)
  const draft: Draft = {
    authorId: member.id,
    body,
    warning,
    replyToId: chirp.reply_to_id,
    address: addressOf(chirp),
    standing: member.isConfined ? 'confined' : undefined,
    once: key ? { key, hash: hashOf(chirp) } : undefined,
  }
  const attachments = attachmentsOf(context, chirp, body)
  const posting = await (hasAny(attachments)
    ? postWith(db, draft, attachments)
    : postChirp(db, draft))
  if (posting.outcome === 'posted') return posting.chirp
  if (posting.outcome !== 'repeat') throw REFUSALS[posting.outcome]
  const first = await findChirp(db, asActor(member), posting.chirpId)
  if (!first) throw postedAndDeleted
  return first
}

export const post = httpOperation({
  method: 'POST',
  summary: 'Post a chirp or a reply',
  access: 'member',
  body: NewChirp,
  status: 201,
  reply: Chirp,
  isIdempotent: true,
  route: { headers: PostHeaders },
  serve: (request) =>
    publish(request, request.body, request.headers['idempotency-key'] as string | undefined),
})

export const allChirps = httpOperation({
  method: 'GET',
  summary: 'List chirps, oldest first: a page with `limit`, and all of them without',
  access: 'anyone',
  workload: ({ query }) => ((query as ChirpsQuery).limit === undefined ? 'bulk' : 'database'),
  query: ChirpsQuery,
  reply: Chirps,
  etag: true,
  isRemembered: true,
  async serve({ db, query, viewer, server }, reply) {
    const { author_id: ownerId, limit, max_id, sort } = query
    const load = (range: Range) =>
      ownerId === undefined
        ? listChirps(db, viewer, range)
        : listChirpsBy(db, viewer, range, ownerId)
    const stringify = (chirps: Chirp[]) =>
      JSON.stringify(server.pictureAddresses.signAll(Chirps, chirps))
    if (limit === undefined) return download(reply, jsonArray(query, load, stringify))
    // Only an author's newest chirps are read often enough to be worth keeping.
    if (ownerId === undefined || sort !== 'desc' || max_id !== undefined)
      return page(reply, 'asc', load)
    const stamps = await page(reply, sort, (range) => stampChirpsBy(db, viewer, range, ownerId))
    const { body, etag } = await server.entries.whole(stamps, server.entries.sourceFor(db, viewer))
    return asJson<Chirp[]>(reply.header('etag', etag), body)
  },
})

export const getChirp = operation({
  method: 'GET',
  summary: 'Get a chirp',
  access: 'anyone',
  params: IdParams,
  reply: Chirp,
  etag: true,
  isRemembered: true,
  run: ({ db, viewer }, { id }) => requireChirp(db, viewer, id),
})

/** An edit that changes nothing leaves no trace. */
export const edit = operation({
  method: 'PUT',
  summary: 'Edit one’s chirp',
  access: 'member',
  sharesLimitsWith: post,
  params: IdParams,
  body: ChirpEdit,
  reply: Chirp,
  run(context, { id, ...changes }) {
    const body = bodyOf(context, changes.body, true)
    // Under the locks, so that no vote comes between the check of a poll and its change.
    return lockedTransaction(context.db, async (tx) => {
      const before = await findOwnChirp(inTransaction(context, tx), id, 'edit')
      if (!body && !hasMoreThanText(changes, before)) throw blankChirp
      const warning = changes.warning === undefined ? before.warning : warningOf(context, changes)
      const attachments = attachmentsOf(context, changes, body, before)
      if (body === before.body && warning === before.warning && !hasAny(attachments)) return before
      if (!(await editChirp(tx, id, { body, warning })))
        throw conflict(
          phrase('A chirp can be edited {max, plural, one {# time} other {# times}}', {
            max: MAX_EDITS,
          }),
          'too_many',
        )
      await attach(tx, { ...before, body, warning }, attachments)
      await unpinEdited(tx, id, before.author_id)
      return findOwnChirp(inTransaction(context, tx), id, 'edit')
    })
  },
})

/** With `keepsPictures`, they become unposted uploads again, and it gives them. */
export async function removeOwnChirp(
  context: Context,
  id: number,
  keepsPictures = false,
): Promise<Media[]> {
  const chirp = await findOwnChirp(context, id, 'delete')
  return lockedTransaction(context.db, async (tx) => {
    const kept = keepsPictures ? await detachMedia(tx, id) : []
    found('Chirp not found', await removeChirp(tx, chirp))
    return kept
  })
}

export const deleteChirp = operation({
  method: 'DELETE',
  summary: 'Delete a chirp',
  access: 'member',
  params: IdParams,
  run: (context, { id }) => removeOwnChirp(context, id),
})
