import { listMentions } from '../../db/chirp-lists.js'
import { listTimeline } from '../../db/timeline.js'
import { Chirps } from '../../model/chirps.js'
import { PageQuery } from '../../model/common.js'
import { withEtag } from '../../plugins/etags.js'
import { page } from '../../plugins/paging.js'
import type { Routes } from '../../plugins/routing.js'

const LISTS = [
  ['/timeline', 'One’s own chirps and those of the members one follows', listTimeline],
  ['/mentions', 'The chirps that mention or answer one', listMentions],
] as const

const routes: Routes = async (app) => {
  for (const [url, summary, list] of LISTS) {
    app.get(
      url,
      {
        config: { access: 'member', workload: 'database' },
        schema: { summary, querystring: PageQuery, response: { 200: Chirps } },
        onSend: withEtag,
      },
      ({ db, member }, reply) => page(reply, 'desc', (range) => list(db, member.id, range)),
    )
  }
}

export default routes
