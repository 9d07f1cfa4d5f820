import { Type } from 'typebox'
import { findStatuses } from '../../../db/queries/statuses.js'
import { MAX_PICTURES } from '../../../model/bounds.js'
import { PostHeaders } from '../../../model/chirps.js'
import { Id, IdParams } from '../../../model/common.js'
import { originsOf } from '../../../plugins/http/origins.js'
import type { Routes } from '../../../plugins/http/routing.js'
import { Draft, toChirpFields } from '../../../plugins/mastodon/drafts.js'
import { Status } from '../../../plugins/mastodon/entities.js'
import { Description } from '../../../plugins/mastodon/media.js'
import { forAnyone, forMember } from '../../../plugins/mastodon/routes.js'
import { findStatus, showStatus, toStatus } from '../../../plugins/mastodon/statuses.js'

const NewStatus = Type.Object({ ...Draft.properties, in_reply_to_id: Type.Optional(Id) })

const StatusChanges = Type.Object({
  ...Draft.properties,
  media_attributes: Type.Optional(
    Type.Array(Type.Object({ id: Id, description: Description }), { maxItems: MAX_PICTURES }),
  ),
})

const routes: Routes = async (app) => {
  app.post(
    '/statuses',
    {
      config: forMember('write:statuses'),
      schema: {
        summary: 'Post a status',
        headers: PostHeaders,
        body: NewStatus,
        response: { 200: Status },
      },
    },
    async (request) => {
      const { body, headers } = request
      const fields = toChirpFields(body)
      // A repeat must find its first post, even if the parent has gone since.
      const [parent] = await findStatuses(
        request.db,
        0,
        body.in_reply_to_id ? [body.in_reply_to_id] : [],
      )
      const reply_to_id = parent?.id ?? body.in_reply_to_id
      const chirp = await app.chirps.post(
        request,
        { ...fields, reply_to_id },
        headers['idempotency-key'],
      )
      return showStatus(request, chirp.id)
    },
  )

  app.get(
    '/statuses/:id',
    {
      config: forAnyone('read:statuses', 'GET /api/chirps/:id'),
      schema: { summary: 'A status or a boost', params: IdParams, response: { 200: Status } },
    },
    (request) => showStatus(request, request.params.id),
  )

  app.put(
    '/statuses/:id',
    {
      config: forMember('write:statuses'),
      schema: {
        summary: 'Edit one’s status',
        params: IdParams,
        body: StatusChanges,
        response: { 200: Status },
      },
    },
    async (request) => {
      const { id } = request.params
      const { media } = await app.chirps.edit(request, id, toChirpFields(request.body))
      for (const { id: mediaId, description } of request.body.media_attributes ?? []) {
        const picture = media?.find((it) => it.id === mediaId)
        if (picture && description !== undefined && description !== picture.alt_text)
          await app.pictures.describe(request, picture.id, description)
      }
      return showStatus(request, id)
    },
  )

  app.delete(
    '/statuses/:id',
    {
      config: forMember('write:statuses'),
      schema: {
        summary: 'Delete one’s status or boost',
        params: IdParams,
        response: { 200: Status },
      },
    },
    async (request) => {
      const { viewerId, params } = request
      const row = await findStatus(request, params.id)
      const status = toStatus(row, viewerId, originsOf(request))
      if (row.reposter_id === viewerId) await app.chirps.mark(request, 'repost', row.id, false)
      else await app.chirps.remove(request, params.id)
      // Its pictures have gone with it, so an app that drafts it again must not offer them.
      return { ...status, text: status.reblog ? '' : row.body, media_attachments: [] }
    },
  )
}

export default routes
