import { JobRunner } from './job-runner.js'
import { plugin } from './plugin.js'
import { waitAtMost } from './time-limit.js'

declare module 'fastify' {
  interface FastifyInstance {
    jobs: JobRunner
  }
}

/** A job that outstays this is taken up again when its lease runs out. */
const STOP_PATIENCE_MS = 2000

export default plugin('jobs', ['database', 'site'], async (app) => {
  const jobs = new JobRunner(app.database.db, {
    log: app.log,
    onError: app.logFailure,
    maySendOut: () => !app.site.isCopy,
  })
  app.decorate('jobs', jobs)
  app.database.changes.on('jobs', () => jobs.wake())
  app.site.watch(() => jobs.wake())
  // An app that is built and never listens, as `chirpy limits` builds one, does no work.
  app.addHook('onListen', async () => jobs.start())
  app.addHook('onClose', () => waitAtMost(STOP_PATIENCE_MS, jobs.stop()))
})
