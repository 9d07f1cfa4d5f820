import { ChirpFile, FileUpload } from '../../model/media.js'
import uploads, { UPLOAD } from '../../plugins/http/media/uploads.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  await app.register(uploads)

  app.post('/files', {
    config: UPLOAD,
    schema: {
      summary: 'Upload a PDF, an office document or a text file, to attach to a chirp within a day',
      consumes: ['multipart/form-data'],
      body: FileUpload,
      response: { 201: ChirpFile },
    },
    handler: (request) => app.pictures.uploadDocument(request, request.upload, request.body.name),
  })
}) satisfies Routes
