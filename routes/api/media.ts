import { Type } from 'typebox'
import { listPostedMedia } from '../../db/queries/chirps/pictures.js'
import { PostedMedia } from '../../model/chirps.js'
import { IdParams, PageQuery } from '../../model/common.js'
import { Media, MediaChanges, MediaUpload } from '../../model/media.js'
import uploads, { UPLOAD } from '../../plugins/http/media/uploads.js'
import { withEtag } from '../../plugins/http/replies/etags.js'
import { page } from '../../plugins/http/replies/paging.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  await app.register(uploads)

  app.post('/media', {
    config: UPLOAD,
    schema: {
      summary: 'Upload a picture, to attach to a chirp within a day',
      consumes: ['multipart/form-data'],
      body: MediaUpload,
      response: { 201: Media },
    },
    handler: (request) => app.pictures.upload(request, request.upload, request.body.alt_text),
  })

  app.put('/media/:id', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'Change the description of one’s picture',
      params: IdParams,
      body: MediaChanges,
      response: { 200: Media },
    },
    handler: (request) => app.pictures.describe(request, request.params.id, request.body.alt_text),
  })

  app.get('/media', {
    config: { access: 'anyone', workload: 'database' },
    schema: {
      summary: 'The pictures in chirps',
      querystring: PageQuery,
      response: { 200: Type.Array(PostedMedia) },
    },
    onSend: withEtag,
    handler: ({ db, viewer }, reply) =>
      page(reply, 'desc', (range) => listPostedMedia(db, viewer, range)),
  })
}) satisfies Routes
