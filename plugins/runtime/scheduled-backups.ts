import { hostname } from 'node:os'
import { resolve } from 'node:path'
import fastifyPlugin from 'fastify-plugin'
import { backUpIfDue } from '../../db/backup/schedule.js'

const CHECK_MS = 60_000
/** A failing backup may read the whole database each time, so it is not tried every minute. */
const RETRY_MS = 15 * 60_000
const DEADLINE_MS = 6 * 3_600_000

export default fastifyPlugin(
  async (app) => {
    const { databaseUrl, debug, backupDir, backupIntervalHours, backupKeep } = app.config
    // Backups of a throwaway database would push out those of the real one.
    if (!databaseUrl || !backupDir || debug) return

    const intervalMs = backupIntervalHours * 3_600_000
    const schedule = { folder: backupDir, intervalMs, keep: backupKeep, now: Date.now }
    const retryMs = Math.min(RETRY_MS, intervalMs)
    app.jobs.define({
      // Each folder has a series of its own, which only a server that can reach it can keep up.
      name: `backup:${hostname()}:${resolve(backupDir)}`,
      title: 'A scheduled backup',
      everyMs: Math.min(CHECK_MS, intervalMs / 4),
      deadlineMs: DEADLINE_MS,
      retryMs,
      maxRetryMs: retryMs,
      async run(_, signal) {
        const path = await backUpIfDue(databaseUrl, { ...schedule, signal })
        if (path) app.log.info(`Backed up to ${path}`)
      },
    })
  },
  { name: 'scheduled-backups', dependencies: ['jobs'] },
)
