import { listChirpsBy } from '../../../../db/queries/chirps/reading.js'
import { atomFeed } from '../../../../model/atom.js'
import { IdParams, toRange } from '../../../../model/common.js'
import { STRANGER } from '../../../../model/viewer.js'
import { contentOfType, operation } from '../../../../plugins/operations/operation.js'
import { requireShownAccount } from '../../_finding.js'

const ATOM = 'application/atom+xml'

export const feed = operation({
  method: 'GET',
  summary: 'A member’s newest chirps, as an Atom feed',
  access: 'anyone',
  params: IdParams,
  reply: contentOfType('The feed', ATOM),
  etag: true,
  async run({ db, origins, server }, { id }) {
    const author = await requireShownAccount(db, STRANGER, id)
    const chirps = await listChirpsBy(db, STRANGER, toRange({}, 'desc'), author.id)
    return atomFeed(author, chirps, origins, server.site.settings.name, origins.wording())
  },
  respond: (reply, text) => (reply.type(`${ATOM}; charset=utf-8`), text),
})
