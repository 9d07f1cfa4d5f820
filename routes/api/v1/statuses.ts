import { Type } from 'typebox'
import { findStatuses } from '../../../db/queries/chirps/statuses.js'
import { findProfile } from '../../../db/queries/people/profiles.js'
import { MAX_IN_CONVERSATION, MAX_PICTURES } from '../../../model/bounds.js'
import { PostHeaders } from '../../../model/chirps.js'
import { Id, IdParams } from '../../../model/common.js'
import { phrase } from '../../../model/words.js'
import { Status } from '../../../plugins/mastodon/entities.js'
import { cannot, Switch } from '../../../plugins/mastodon/parameters.js'
import {
  findStatus,
  showStatus,
  toAttachment,
  toStatus,
} from '../../../plugins/mastodon/statuses.js'
import type { Context } from '../../../plugins/operations/context.js'
import { httpOperation, operation } from '../../../plugins/operations/operation.js'
import { deleteChirp, edit, getChirp, post, publish, removeOwnChirp } from '../chirps.js'
import { reposting } from '../chirps/_id/repost.js'
import { openConversation } from '../conversations.js'
import { describePicture } from '../media.js'
import { Draft, namedIn, requireNoWider, toChirpFields } from './_drafts.js'
import { Description } from './media.js'

/** The conversation of the member and those whom the text mentions. */
async function conversationFor(context: Context, text: string): Promise<number> {
  const member_ids: number[] = []
  for (const handle of namedIn(context, text).slice(0, MAX_IN_CONVERSATION + 1)) {
    const profile = await findProfile(context.db, context.viewer, handle)
    if (!profile)
      throw cannot(
        phrase('Nothing was posted, since nobody here is {handle}', { handle: `@${handle}` }),
      )
    member_ids.push(profile.id)
  }
  return (await context.call(openConversation, { member_ids })).id
}

export const postStatus = httpOperation({
  method: 'POST',
  summary: 'Post a status',
  access: 'member',
  grant: 'write:statuses',
  body: Type.Object({ ...Draft.properties, in_reply_to_id: Type.Optional(Id) }),
  reply: Status,
  route: { headers: PostHeaders },
  async serve(request) {
    const { db, viewer, body, headers } = request
    const fields = await toChirpFields(request, body)
    // A repeat must find its first post, even if the parent has gone since.
    const [parent] = await findStatuses(
      db,
      viewer,
      body.in_reply_to_id ? [body.in_reply_to_id] : [],
    )
    const reply_to_id = parent?.id ?? body.in_reply_to_id
    const isMessage = !reply_to_id && body.visibility === 'direct'
    if (!isMessage && (parent || !reply_to_id)) requireNoWider(request, body, parent)
    const conversation_id = isMessage ? await conversationFor(request, fields.body) : undefined
    const key = headers['idempotency-key'] as string | undefined
    const chirp = await request.callAs(post, () =>
      publish(request, { ...fields, reply_to_id, conversation_id }, key),
    )
    return showStatus(request, chirp.id)
  },
})

export const getStatus = operation({
  method: 'GET',
  summary: 'A status or a boost',
  access: 'anyone',
  grant: 'read:statuses',
  sharesLimitsWith: getChirp,
  params: IdParams,
  reply: Status,
  run: (context, { id }) => showStatus(context, id),
})

export const editStatus = operation({
  method: 'PUT',
  summary: 'Edit one’s status',
  access: 'member',
  grant: 'write:statuses',
  params: IdParams,
  body: Type.Object({
    ...Draft.properties,
    media_attributes: Type.Optional(
      Type.Array(Type.Object({ id: Id, description: Description }), { maxItems: MAX_PICTURES }),
    ),
  }),
  reply: Status,
  async run(context, { id, media_attributes = [], ...draft }) {
    const fields = await toChirpFields(context, draft)
    requireNoWider(context, draft, await findStatus(context, id))
    // A form cannot send an empty list, so to leave it out is to remove the last picture.
    if (media_attributes.length === 0) fields.media_ids ??= []
    const { media } = await context.call(edit, { ...fields, id })
    for (const { id: mediaId, description } of media_attributes) {
      const picture = media?.find((it) => it.id === mediaId)
      if (picture && description !== undefined && description !== picture.alt_text)
        await context.call(describePicture, { id: picture.id, alt_text: description })
    }
    return showStatus(context, id)
  },
})

export const deleteStatus = operation({
  method: 'DELETE',
  summary: 'Delete one’s status or boost. Its pictures can be posted again for a day',
  access: 'member',
  grant: 'write:statuses',
  params: IdParams,
  body: Type.Object({ delete_media: Switch }),
  reply: Status,
  async run(context, { id, delete_media }) {
    const { member, origins } = context
    const row = await findStatus(context, id)
    const status = toStatus(row, origins)
    if (row.reposter?.id === member.id) {
      const [, unrepost] = reposting
      await context.call(unrepost, { id: row.id })
      return { ...status, text: '' }
    }
    const kept = await context.callAs(deleteChirp, () => removeOwnChirp(context, id, !delete_media))
    return {
      ...status,
      text: row.body,
      media_attachments: kept.map((it) => toAttachment(it, origins)),
    }
  },
})
