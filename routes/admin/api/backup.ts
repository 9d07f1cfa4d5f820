import { Type } from 'typebox'
import { takeSnapshot } from '../../../db/backup/backup.js'
import { withConnection } from '../../../db/bulk/loading.js'
import { Accepted } from '../../../model/common.js'
import { askForBackup, BACKUP_DEADLINE_MS } from '../../../plugins/backups/index.js'
import { logAction } from '../../../plugins/features/moderation/log.js'
import { download } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

const BYTES = 'application/octet-stream'

export default (async (app) => {
  app.post('/backup', {
    config: { access: 'operator', workload: 'database' },
    schema: { summary: 'Take the scheduled backups now', response: { 202: Accepted } },
    handler: ({ db }) => askForBackup(app, db).then(() => ({})),
  })

  app.get('/backup', {
    config: { access: 'operator', workload: 'bulk' },
    exposeHeadRoute: false,
    schema: {
      summary: 'Download a backup as one file. It holds the site’s secrets, and is not encrypted',
      response: {
        200: {
          description: 'The backup',
          content: { [BYTES]: { schema: Type.String({ format: 'binary' }) } },
        },
      },
    },
    handler: async ({ deadline }, reply) => {
      await logAction(reply.request, 'downloaded a backup')
      const name = `chirpy-${new Date().toISOString().slice(0, 10)}-holds-secrets.backup`
      reply.headers({
        'content-disposition': `attachment; filename="${name}"`,
        'cache-control': 'no-store',
      })
      // A snapshot that is left half read never ends, so a hang-up cuts its connection.
      const gone = new AbortController()
      reply.raw.once('close', () => reply.raw.writableFinished || gone.abort())
      await withConnection(
        app.config.databaseUrl ?? '',
        (sql) => takeSnapshot(sql, (sealed) => download(reply, sealed, BYTES, BACKUP_DEADLINE_MS)),
        gone.signal,
      ).catch((error: unknown) => {
        if (!gone.signal.aborted && !deadline.gone) throw error
      })
    },
  })
}) satisfies Routes
