import { download, MAX_DOWNLOAD_MS } from '../../../plugins/http/replies/paging.js'
import { contentOfType, httpOperation } from '../../../plugins/operations/operation.js'
import { requireAccount } from '../_finding.js'
import { exportAsZip } from './_exporting.js'

const ZIP = 'application/zip'

export const exportAccount = httpOperation({
  method: 'GET',
  summary: 'Download all of one’s data, as it is at one moment',
  access: 'owner',
  workload: 'bulk',
  reply: contentOfType(
    '`account.json`, each picture at its `url`, and each document in `files`',
    ZIP,
  ),
  noStore: true,
  serve: ({ member, deadline, server }, reply) =>
    server.database.inSnapshot(deadline, MAX_DOWNLOAD_MS, async (db) => {
      const user = await requireAccount(db, member.id)
      const name = `chirpy-${user.handle}.zip`
      await download(reply, exportAsZip(reply, db, user), { type: ZIP, name })
    }),
})
