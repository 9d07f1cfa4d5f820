import { NoContent } from '../../../../model/common.js'
import { AvatarUpload } from '../../../../model/media.js'
import { SiteSettings } from '../../../../model/site.js'
import uploads, { UPLOAD } from '../../../../plugins/http/media/uploads.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

export default (async (app) => {
  await app.register(uploads)

  app.put('/logo', {
    config: { ...UPLOAD, access: 'operator' },
    schema: {
      summary: 'Set the site’s logo',
      consumes: ['multipart/form-data'],
      body: AvatarUpload,
      response: { 200: SiteSettings },
    },
    handler: async (request) => {
      await app.pictures.setLogo(request, request.upload)
      return app.site.settings
    },
  })

  app.delete('/logo', {
    config: { access: 'operator', workload: 'database' },
    schema: { summary: 'Remove it', response: { 204: NoContent } },
    handler: (request) => app.pictures.setLogo(request),
  })
}) satisfies Routes
