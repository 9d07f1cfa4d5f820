import { Type } from 'typebox'
import { findStatuses } from '../../../db/queries/chirps/statuses.js'
import { MAX_PICTURES } from '../../../model/bounds.js'
import { PostHeaders } from '../../../model/chirps.js'
import { Id, IdParams } from '../../../model/common.js'
import { markChirp } from '../../../plugins/features/chirps/marks.js'
import { originsOf } from '../../../plugins/http/requests/origins.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { conversationFor, requireNoWider } from '../../../plugins/mastodon/audiences.js'
import { Draft, toChirpFields } from '../../../plugins/mastodon/drafts.js'
import { Status } from '../../../plugins/mastodon/entities.js'
import { Description } from '../../../plugins/mastodon/media.js'
import { forAnyone, forMember, Switch } from '../../../plugins/mastodon/routes.js'
import {
  findStatus,
  showStatus,
  toAttachment,
  toStatus,
} from '../../../plugins/mastodon/statuses.js'

const NewStatus = Type.Object({ ...Draft.properties, in_reply_to_id: Type.Optional(Id) })

const StatusChanges = Type.Object({
  ...Draft.properties,
  media_attributes: Type.Optional(
    Type.Array(Type.Object({ id: Id, description: Description }), { maxItems: MAX_PICTURES }),
  ),
})

export default (async (app) => {
  app.post('/statuses', {
    config: forMember('write:statuses'),
    schema: {
      summary: 'Post a status',
      headers: PostHeaders,
      body: NewStatus,
      response: { 200: Status },
    },
    handler: async (request) => {
      const { body, headers } = request
      const fields = await toChirpFields(request, body)
      // A repeat must find its first post, even if the parent has gone since.
      const [parent] = await findStatuses(
        request.db,
        request.viewer,
        body.in_reply_to_id ? [body.in_reply_to_id] : [],
      )
      const reply_to_id = parent?.id ?? body.in_reply_to_id
      const isMessage = !reply_to_id && body.visibility === 'direct'
      if (!isMessage && (parent || !reply_to_id)) requireNoWider(request, body, parent)
      const conversation_id = isMessage ? await conversationFor(request, fields.body) : undefined
      const chirp = await app.chirps.post(
        request,
        { ...fields, reply_to_id, conversation_id },
        headers['idempotency-key'],
      )
      return showStatus(request, chirp.id)
    },
  })

  app.get('/statuses/:id', {
    config: forAnyone('read:statuses', 'GET /api/chirps/:id'),
    schema: { summary: 'A status or a boost', params: IdParams, response: { 200: Status } },
    handler: (request) => showStatus(request, request.params.id),
  })

  app.put('/statuses/:id', {
    config: forMember('write:statuses'),
    schema: {
      summary: 'Edit one’s status',
      params: IdParams,
      body: StatusChanges,
      response: { 200: Status },
    },
    handler: async (request) => {
      const { id } = request.params
      const fields = await toChirpFields(request, request.body)
      requireNoWider(request, request.body, await findStatus(request, id))
      // A form cannot send an empty list, so to leave it out is to remove the last picture.
      if (!request.body.media_attributes?.length) fields.media_ids ??= []
      const { media } = await app.chirps.edit(request, id, fields)
      for (const { id: mediaId, description } of request.body.media_attributes ?? []) {
        const picture = media?.find((it) => it.id === mediaId)
        if (picture && description !== undefined && description !== picture.alt_text)
          await app.pictures.describe(request, picture.id, description)
      }
      return showStatus(request, id)
    },
  })

  app.delete('/statuses/:id', {
    config: forMember('write:statuses'),
    schema: {
      summary: 'Delete one’s status or boost. Its pictures can be posted again for a day',
      params: IdParams,
      body: Type.Object({ delete_media: Switch }),
      response: { 200: Status },
    },
    handler: async (request) => {
      const { member, params } = request
      const row = await findStatus(request, params.id)
      const origins = originsOf(request)
      const status = toStatus(row, origins)
      if (row.reposter?.id === member.id) {
        await markChirp(request, 'repost', row.id, false)
        return { ...status, text: '' }
      }
      const kept = await app.chirps.remove(request, params.id, !request.body.delete_media)
      return {
        ...status,
        text: row.body,
        media_attachments: kept.map((it) => toAttachment(it, origins)),
      }
    },
  })
}) satisfies Routes
