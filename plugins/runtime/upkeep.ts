import { setTimeout as sleep } from 'node:timers/promises'
import { sweepSafetyBackups } from '../../db/backup/upgrade.js'
import type { Db } from '../../db/connection/handle.js'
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
import type { JobKind } from './job-runner.js'
import { plugin } from './plugin.js'

const SWEEP_MS = 10 * 60_000

/** Each job's work is done again for as long as it gives true. */
const STEPS: [name: string, title: string, step: (db: Db) => Promise<boolean | void>][] = [
  [ERASE_JOB, 'Erasing a deleted account', eraseSome],
  [ERASE_AUDIENCES_JOB, 'Erasing a deleted group or conversation', eraseSomeAudience],
  [CLOSE_POLLS_JOB, 'Closing a poll', closeDuePolls],
  [REMIND_JOB, 'Reminding of an event', remindOfOccasions],
  [FREE_PLACES_JOB, 'Freeing places at events', freeSomePlaces],
  [END_SUSPENSIONS_JOB, 'Ending a suspension', endDueSuspensions],
  [END_WAITS_JOB, 'Catching up with a corrected clock', endWaits],
]

/** Repeats `step` while it gives true. It rests for as long as it has worked, and so slows down when the site is busy. */
async function inSteps(step: () => Promise<boolean | void>, signal: AbortSignal): Promise<void> {
  for (let began = performance.now(); (await step()) === true; began = performance.now())
    await sleep(performance.now() - began, null, { signal })
}

/** The jobs that only tend the database. */
export default plugin('upkeep', ['database', 'jobs'], async (app) => {
  const { db } = app.database
  const define = (name: string, title: string, run: JobKind['run']): void =>
    app.jobs.define({ name, title, attempts: Infinity, run })
  for (const [name, title, step] of STEPS)
    define(name, title, (_, signal) => inSteps(() => step(db), signal))
  // A migration queues this when the rules for text change. The site is served meanwhile.
  define('reindex', 'Updating the search index', async (_, signal) => {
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
})
