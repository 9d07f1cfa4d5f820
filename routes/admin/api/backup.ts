import { takeSnapshot } from '../../../db/backup/backup.js'
import { cipherFor } from '../../../db/backup/encryption.js'
import { Accepted } from '../../../model/common.js'
import { isLoopbackName } from '../../../model/loopback.js'
import { phrase } from '../../../model/words.js'
import { askForBackup, BACKUP_DEADLINE_MS } from '../../../plugins/backups/index.js'
import { conflict } from '../../../plugins/http/errors/http-error.js'
import { download } from '../../../plugins/http/replies/paging.js'
import { contentOfType, httpOperation, operation } from '../../../plugins/operations/operation.js'
import { logAction } from './_log.js'

const BYTES = 'application/octet-stream'
const needsKey = conflict(
  'A backup leaves this machine only encrypted. Make a key first, under Backups in the console',
  'backup_key_required',
)

export const backUpNow = operation({
  method: 'POST',
  summary: 'Take the scheduled backups now',
  access: 'operator',
  status: 202,
  reply: Accepted,
  run: ({ db, server }) => askForBackup(server, db).then(() => ({})),
})

export const downloadBackup = httpOperation({
  method: 'GET',
  summary:
    'Download a backup as one file, encrypted to the site’s key. With no key, only this machine can download it',
  access: 'operator',
  workload: 'bulk',
  reply: contentOfType('The backup', BYTES),
  noStore: true,
  route: { exposeHeadRoute: false },
  async serve(request, reply) {
    const { deadline, ip, hostname, server } = request
    const { databaseUrl = '' } = server.config
    const publicKey = server.site.settings.backup_age_key
    // The host is checked too, since a proxy that is not trusted calls from this machine.
    const isHere = isLoopbackName(ip.replace('::ffff:', '')) && isLoopbackName(hostname)
    if (!publicKey && !isHere) throw needsKey
    const { suffix, encrypt } = await cipherFor(publicKey)
    await logAction(request, phrase('{actor} downloaded a backup'))
    const name = `chirpy-${new Date().toISOString().slice(0, 10)}-holds-secrets.backup${suffix}`
    const send = (sealed: AsyncGenerator<Buffer>) =>
      download(reply, encrypt(sealed), { type: BYTES, name, maxMs: BACKUP_DEADLINE_MS })
    await takeSnapshot(databaseUrl, send, { signal: deadline.signal }).catch((error: unknown) => {
      if (!deadline.gone) throw error
    })
  },
})
