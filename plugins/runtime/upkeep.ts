import fastifyPlugin from 'fastify-plugin'
import { sweepSafetyBackups } from '../../db/backup/upgrade.js'
import { ERASE_JOB, eraseSome } from '../../db/queries/accounts/deletion.js'
import { eraseSomeAudience } from '../../db/queries/audiences/audiences.js'
import { ERASE_AUDIENCES_JOB } from '../../db/queries/audiences/members.js'
import { REMIND_JOB, remindOfOccasions } from '../../db/queries/chirps/occasions.js'
import { CLOSE_POLLS_JOB, closeDuePolls } from '../../db/queries/chirps/polls.js'
import { indexSomeNames, reindexSome } from '../../db/queries/chirps/reindex.js'
import { FREE_PLACES_JOB, freeSomePlaces } from '../../db/queries/chirps/rsvps.js'
import { END_SUSPENSIONS_JOB, endDueSuspensions } from '../../db/queries/moderation/suspensions.js'
import { END_WAITS_JOB, endWaits } from '../../db/queries/site/clock.js'
import { sweepExpired } from '../../db/queries/site/housekeeping.js'
import { sweepUploads } from '../http/media/uploads.js'
import { inSteps } from './job-runner.js'

const SWEEP_MS = 10 * 60_000

/** The jobs that only tend the database. */
export default fastifyPlugin(
  async (app) => {
    const { db } = app.database
    const define = (
      name: string,
      title: string,
      run: (signal: AbortSignal) => Promise<unknown>,
    ): void => app.jobs.define({ name, title, attempts: Infinity, run: (_, signal) => run(signal) })

    define(ERASE_JOB, 'Erasing a deleted account', (signal) => inSteps(() => eraseSome(db), signal))
    define(ERASE_AUDIENCES_JOB, 'Erasing a deleted group or conversation', (signal) =>
      inSteps(() => eraseSomeAudience(db), signal),
    )
    define(CLOSE_POLLS_JOB, 'Closing a poll', () => closeDuePolls(db))
    define(REMIND_JOB, 'Reminding of an event', () => remindOfOccasions(db))
    define(FREE_PLACES_JOB, 'Freeing places at events', (signal) =>
      inSteps(() => freeSomePlaces(db), signal),
    )
    define(END_SUSPENSIONS_JOB, 'Ending a suspension', () => endDueSuspensions(db))
    define(END_WAITS_JOB, 'Catching up with a corrected clock', () => endWaits(db))
    // A migration queues this when the rules for text change. The site is served meanwhile.
    define('reindex', 'Updating the search index', async (signal) => {
      while (await indexSomeNames(db)) signal.throwIfAborted()
      await inSteps(() => reindexSome(db), signal)
      app.log.info('The search index is up to date')
    })
    app.jobs.define({
      name: 'housekeeping',
      title: 'Housekeeping',
      everyMs: SWEEP_MS,
      async run() {
        await sweepUploads()
        await sweepExpired(db)
        await sweepSafetyBackups(app.config.dataDir)
      },
    })
  },
  { name: 'upkeep', dependencies: ['database', 'jobs'] },
)
