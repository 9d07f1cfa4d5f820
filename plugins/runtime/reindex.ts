import fastifyPlugin from 'fastify-plugin'
import { indexSomeNames, reindexSome } from '../../db/queries/chirps/reindex.js'
import { inSteps } from './job-runner.js'

/** A migration queues this job when the rules for text change. The site is served meanwhile. */
export default fastifyPlugin(
  async (app) => {
    app.jobs.define({
      name: 'reindex',
      title: 'Updating the search index',
      attempts: Infinity,
      async run(_, signal) {
        while (await indexSomeNames(app.database.db)) signal.throwIfAborted()
        await inSteps(() => reindexSome(app.database.db), signal)
        app.log.info('The search index is up to date')
      },
    })
  },
  { name: 'reindex', dependencies: ['database', 'jobs'] },
)
