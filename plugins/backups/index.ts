import type { FastifyInstance } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import type { Db } from '../../db/connection/handle.js'
import { startRepeating } from '../../db/queries/site/jobs.js'
import { readValue, writeValue } from '../../db/queries/site/values.js'
import { causesOf } from '../../model/problem.js'
import { conflict } from '../features/refused.js'
import { serialQueue } from '../runtime/serial-queue.js'
import {
  destinationsOf,
  readBackupState,
  type BackupState,
  type Destination,
} from './destinations.js'

const CHECK_MS = 60_000
/** A failing backup may read the whole database each time, so it is not tried every minute. */
const RETRY_MS = 15 * 60_000
export const BACKUP_DEADLINE_MS = 6 * 3_600_000
const MAX_FAILURE_LENGTH = 400

/** Makes a backup due now, wherever they go. */
export async function askForBackup({ config }: FastifyInstance, db: Db): Promise<void> {
  const destinations = destinationsOf(config)
  if (destinations.length === 0) throw conflict('Backups are off', 'backups_off')
  await writeValue(db, 'backup_asked_at', String(Date.now()))
  for (const { name } of destinations) await startRepeating(db, name)
  await db.announce('jobs')
}

async function keepUp(
  app: FastifyInstance,
  destination: Destination,
  signal: AbortSignal,
): Promise<void> {
  const { db } = app.database
  const note = (state: BackupState) => writeValue(db, destination.name, JSON.stringify(state))
  const lastAt = Date.now()
  const askedAt = Number((await readValue(db, 'backup_asked_at')) ?? 0)
  const since = Math.max(
    lastAt - app.config.backupIntervalHours * 3_600_000,
    Math.min(askedAt, lastAt),
  )
  try {
    const path = await destination.backUp(db, since, signal)
    if (!path) return
    await note({ lastAt })
    app.log.info(`Backed up to ${path}`)
  } catch (error) {
    // The server is stopping, or the job has overrun, which the backup's age will show.
    if (signal.aborted) throw error
    const failure = causesOf(error).slice(0, MAX_FAILURE_LENGTH)
    await note({ ...(await readBackupState(db, destination)), failure })
    await app.mail.alert(
      'backup',
      'a backup failed',
      `The backup to ${destination.place} failed: ${failure}`,
    )
    throw error
  }
}

export default fastifyPlugin(
  async (app) => {
    // One at a time, so that this server's own jobs do not find each other holding the lock.
    const inTurn = serialQueue()
    let destinations: Destination[] = []
    app.site.watch(() => {
      for (const { name } of destinations) app.jobs.forget(name)
      destinations = destinationsOf(app.config)
      const intervalMs = app.config.backupIntervalHours * 3_600_000
      const retryMs = Math.min(RETRY_MS, intervalMs)
      for (const destination of destinations) {
        app.jobs.define({
          name: destination.name,
          title: 'A scheduled backup',
          everyMs: Math.min(CHECK_MS, intervalMs / 4),
          deadlineMs: BACKUP_DEADLINE_MS,
          retryMs,
          maxRetryMs: retryMs,
          run: (_, signal) => inTurn(() => keepUp(app, destination, signal)),
        })
      }
    })
  },
  { name: 'backups', dependencies: ['jobs', 'site', 'mail'] },
)
