import { setTimeout as sleep } from 'node:timers/promises'
import fastifyPlugin from 'fastify-plugin'
import { backUpIfDue } from '../db/backup/schedule.js'
import { loggable } from './logging.js'

const CHECK_MS = 60_000
/** A failing backup may read the whole database each time, so it is not tried every minute. */
const RETRY_MS = 15 * 60_000

export default fastifyPlugin(
  async (app) => {
    const { databaseUrl, debug, backupDir, backupIntervalHours, backupKeep } = app.config
    // Backups of a throwaway database would push out those of the real one.
    if (!databaseUrl || !backupDir || debug) return

    const closing = new AbortController()
    const { signal } = closing
    const intervalMs = backupIntervalHours * 3_600_000
    const schedule = { folder: backupDir, intervalMs, keep: backupKeep, now: Date.now, signal }

    const keepBackingUp = async (): Promise<void> => {
      while (!signal.aborted) {
        let pauseMs = Math.min(CHECK_MS, intervalMs / 4)
        try {
          const path = await backUpIfDue(databaseUrl, schedule)
          if (path) app.log.info(`Backed up to ${path}`)
        } catch (error) {
          if (!signal.aborted) app.log.error({ err: loggable(error) }, 'A scheduled backup failed')
          pauseMs = Math.min(RETRY_MS, intervalMs)
        }
        await sleep(pauseMs, null, { signal }).catch(() => undefined)
      }
    }

    let running: Promise<void> | undefined
    app.addHook('onListen', async () => {
      running ??= keepBackingUp()
    })
    app.addHook('onClose', async () => {
      closing.abort()
      await running
    })
  },
  { name: 'scheduled-backups' },
)
