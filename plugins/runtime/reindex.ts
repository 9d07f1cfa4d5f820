import { setTimeout as sleep } from 'node:timers/promises'
import fastifyPlugin from 'fastify-plugin'
import { indexSomeNames, reindexSome } from '../../db/queries/reindex.js'

/** A migration queues this job when the rules for text change. The site is served meanwhile. */
export default fastifyPlugin(
  async (app) => {
    app.jobs.define({
      name: 'reindex',
      title: 'Updating the search index',
      attempts: Infinity,
      async run(_, signal) {
        while (await indexSomeNames(app.database.db)) signal.throwIfAborted()
        // It rests for as long as it has worked, and so slows down when the site is busy.
        for (let began = Date.now(); await reindexSome(app.database.db); began = Date.now()) {
          await sleep(Date.now() - began, null, { signal })
        }
        app.log.info('The search index is up to date')
      },
    })
  },
  { name: 'reindex', dependencies: ['database', 'jobs'] },
)
