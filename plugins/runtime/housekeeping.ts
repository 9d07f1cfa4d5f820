import fastifyPlugin from 'fastify-plugin'
import { sweepExpired } from '../../db/queries/site/housekeeping.js'
import { sweepUploads } from '../http/media/uploads.js'

const SWEEP_MS = 10 * 60_000

export default fastifyPlugin(
  async (app) => {
    app.jobs.define({
      name: 'housekeeping',
      title: 'Housekeeping',
      everyMs: SWEEP_MS,
      maxRetryMs: SWEEP_MS,
      run: () => sweepUploads().then(() => sweepExpired(app.database.db)),
    })
  },
  { name: 'housekeeping', dependencies: ['database', 'jobs'] },
)
