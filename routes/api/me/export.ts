import { Type } from 'typebox'
import { findAccount } from '../../../db/queries/accounts/users.js'
import { AccountExport, ExportQuery } from '../../../model/account-export.js'
import { exportAsJson, exportAsZip } from '../../../plugins/http/accounts/export.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { download, MAX_DOWNLOAD_MS } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

const ZIP = 'application/zip'
const content = {
  'application/json': { schema: AccountExport },
  [ZIP]: { schema: Type.String({ format: 'binary' }) },
}

export default (async (app) => {
  app.get('/export', {
    config: { access: 'owner', workload: 'bulk' },
    schema: {
      summary: 'Download all of one’s data, as it is at one moment',
      querystring: ExportQuery,
      response: { 200: { description: 'The export', content } },
    },
    handler: ({ member, deadline, query: { format = 'json' } }, reply) =>
      app.database.inSnapshot(deadline, MAX_DOWNLOAD_MS, async (db) => {
        const user = found('User', await findAccount(db, member.id))
        reply.header(
          'content-disposition',
          `attachment; filename="chirpy-${user.handle}.${format}"`,
        )
        reply.header('cache-control', 'no-store')
        if (format === 'zip') await download(reply, exportAsZip(reply, db, user), ZIP)
        else await download(reply, exportAsJson(reply, db, user))
      }),
  })
}) satisfies Routes
