import { randomUUID } from 'node:crypto'
import type { FastifyInstance } from 'fastify'
import { addBackup, probe, underBackupLock, type Series } from '../../db/backup/series.js'
import type { Db } from '../../db/connection/handle.js'
import { startRepeating } from '../../db/queries/site/jobs.js'
import { readValue, writeValue } from '../../db/queries/site/values.js'
import { causesOf } from '../../model/problem.js'
import { conflict } from '../http/errors/http-error.js'
import { plugin } from '../runtime/plugin.js'
import { within } from '../runtime/time-limit.js'
import {
  destinationsOf,
  readBackupState,
  surveyBackups,
  type BackupState,
  type Destination,
} from './destinations.js'

const CHECK_MS = 60_000
/** A failing backup may read the whole database each time, so it is not tried every minute. */
const RETRY_MS = 15 * 60_000
export const BACKUP_DEADLINE_MS = 6 * 3_600_000
const TEST_MS = 10_000
const MAX_FAILURE_LENGTH = 400

function requireDestinations({ config, site }: FastifyInstance): Destination[] {
  site.requireLive()
  const destinations = destinationsOf(config, site.settings)
  if (destinations.length === 0) throw conflict('Backups are off', 'backups_off')
  return destinations
}

/** Makes a backup due now, wherever they go. */
export async function askForBackup(app: FastifyInstance, db: Db): Promise<void> {
  const destinations = requireDestinations(app)
  await writeValue(db, 'backup:request', randomUUID())
  for (const { name } of destinations) await startRepeating(db, name)
  await db.announce('jobs')
}

/** Gives the places that it has tried. */
export function testBackups(
  app: FastifyInstance,
  db: Db,
  stopping: AbortSignal,
): Promise<string[]> {
  async function test(destination: Destination): Promise<string> {
    const says = `${destination.place} did not answer within ${TEST_MS / 1000} s; check its address, and that it runs`
    await within(TEST_MS, { stopping, says }, (signal) => probe(db, destination.open(signal)))
    return destination.place
  }
  return Promise.all(requireDestinations(app).map(test))
}

async function keepUp(
  { alerts, config, database: { db }, log, site }: FastifyInstance,
  destination: Destination,
  stopping: AbortSignal,
): Promise<void> {
  const { name, place } = destination
  const note = (state: BackupState) => writeValue(db, name, JSON.stringify(state))
  const request = await readValue(db, 'backup:request')
  async function isDue(): Promise<boolean> {
    const state = await readBackupState(db, destination)
    const ageMs = Date.now() - (state.lastAt ?? 0)
    // One that is dated in the future was taken by a clock that has been put right since.
    const isRecent = ageMs > -CHECK_MS && ageMs < site.settings.backup_interval_hours * 3_600_000
    return (
      !isRecent ||
      !!state.failure ||
      state.request !== request ||
      state.publicKey !== site.settings.backup_age_key
    )
  }
  const url = config.databaseUrl ?? ''
  async function backUp(series: Series): Promise<void> {
    // The lock's last holder may have just taken it.
    if (!(await isDue())) return
    const lastAt = Date.now()
    const { name: file, damaged } = await addBackup({ db, url }, series, lastAt)
    await note({ lastAt, request, publicKey: series.publicKey })
    if (damaged.length > 0)
      log.warn(
        { files: damaged.slice(0, 20) },
        `Files in ${place} were missing or damaged. The new backup is whole`,
      )
    log.info(`Backed up to ${place}/${file}`)
  }
  const says = 'It took over six hours'
  try {
    await within(BACKUP_DEADLINE_MS, { stopping, says }, async (signal) => {
      const series = destination.open(signal)
      if (await isDue()) await underBackupLock(url, series.store, () => backUp(series))
    })
  } catch (error) {
    if (stopping.aborted) throw error
    const failure = causesOf(error).slice(0, MAX_FAILURE_LENGTH)
    await note({ ...(await readBackupState(db, destination)), failure })
    await alerts.raise('backup', `The backup to ${place} failed: ${failure}`)
    throw error
  }
}

export default plugin('backups', ['jobs', 'site', 'alerts'], async (app) => {
  const { alerts, config, database, jobs, site } = app
  async function clearIfWell(): Promise<void> {
    const all = await surveyBackups(config, site.settings, database.db)
    if (!all.some((it) => it.failure)) await alerts.clear('backup')
  }
  let destinations: Destination[] = []
  site.watch(() => {
    for (const { name } of destinations) jobs.forget(name)
    const wereTaken = destinations.length > 0
    destinations = site.isCopy ? [] : destinationsOf(config, site.settings)
    if (wereTaken && destinations.length === 0) clearIfWell().catch(app.logFailure)
    const intervalMs = site.settings.backup_interval_hours * 3_600_000
    const retryMs = Math.min(RETRY_MS, intervalMs)
    for (const destination of destinations) {
      jobs.define({
        name: destination.name,
        title: 'A scheduled backup',
        everyMs: Math.min(CHECK_MS, intervalMs / 4),
        // Its own deadline comes first, so that an overrun is noted as any failure is.
        deadlineMs: BACKUP_DEADLINE_MS + RETRY_MS,
        retryMs,
        maxRetryMs: retryMs,
        run: (_, signal) => keepUp(app, destination, signal).then(clearIfWell),
      })
    }
  })
})
