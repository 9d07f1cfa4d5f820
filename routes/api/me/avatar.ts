import { NoContent } from '../../../model/common.js'
import { AvatarUpload } from '../../../model/media.js'
import { User } from '../../../model/users.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import uploads, { UPLOAD } from '../../../plugins/http/media/uploads.js'

const routes: Routes = async (app) => {
  await app.register(uploads)

  app.put(
    '/avatar',
    {
      config: UPLOAD,
      schema: {
        summary: 'Set one’s avatar, which is cut to a square',
        consumes: ['multipart/form-data'],
        body: AvatarUpload,
        response: { 200: User },
      },
    },
    (request) => app.pictures.setAvatar(request, request.upload),
  )

  app.delete(
    '/avatar',
    {
      config: { access: 'member', workload: 'database' },
      schema: { summary: 'Remove one’s avatar', response: { 204: NoContent } },
    },
    async (request, reply) => {
      await app.pictures.removeAvatar(request)
      return reply.code(204).send(null)
    },
  )
}

export default routes
