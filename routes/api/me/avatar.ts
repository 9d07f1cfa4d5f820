import { NoContent } from '../../../model/common.js'
import { AvatarUpload } from '../../../model/media.js'
import { User } from '../../../model/users.js'
import uploads, { UPLOAD } from '../../../plugins/http/media/uploads.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  await app.register(uploads)

  app.put('/avatar', {
    config: UPLOAD,
    schema: {
      summary: 'Set one’s avatar, which is cut to a square',
      consumes: ['multipart/form-data'],
      body: AvatarUpload,
      response: { 200: User },
    },
    handler: (request) => app.pictures.setAvatar(request, request.upload),
  })

  app.delete('/avatar', {
    config: { access: 'member', workload: 'database' },
    schema: { summary: 'Remove one’s avatar', response: { 204: NoContent } },
    handler: (request) => app.pictures.removeAvatar(request),
  })
}) satisfies Routes
