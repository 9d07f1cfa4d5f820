import type { FastifyInstance } from 'fastify'
import {
  listAdministratorsDevices,
  noticeToAdministrators,
  withdrawNotices,
} from '../../db/queries/site/alerts.js'
import { addJob } from '../../db/queries/site/jobs.js'
import { readValue, removeValue, takeTurn } from '../../db/queries/site/values.js'
import { quietMsLeft } from '../../model/quiet-hours.js'
import { phrase, type Phrase } from '../../model/words.js'
import { plugin } from '../runtime/plugin.js'

declare module 'fastify' {
  interface FastifyInstance {
    alerts: Alerts
  }
}

const REPEAT_MS = 24 * 3_600_000

/** A lock screen and an administrator's tokens can show these, so the details are left to the console and the mail. */
const TOPICS = {
  backup: { subject: phrase('a backup failed'), says: phrase('This site’s backups are failing.') },
  certificate: {
    subject: phrase('its certificate is about to expire'),
    says: phrase('This site’s certificate is about to expire.'),
  },
  disk: {
    subject: phrase('its disk is nearly full'),
    says: phrase('This site’s disk is nearly full, so uploads have stopped.'),
  },
  copy: {
    subject: phrase('it is a restored copy'),
    says: phrase('This is a restored copy, which sends no mail, pushes or backups.'),
  },
}
type Topic = keyof typeof TOPICS
interface AlertPush {
  topic: Topic
  deviceId: number
}

const noticeOf = (topic: Topic): Phrase =>
  phrase('{sentence} Checks, in the console, says what to do', { sentence: TOPICS[topic].says })

/** Tells those who run the site of something that needs them: in the web app, by push and by mail. */
class Alerts {
  /** Spares the database a question each time that all is found well. */
  readonly #knownClear = new Set<Topic>()

  constructor(private readonly app: FastifyInstance) {}

  /** At most once a day for each topic, until it is cleared. */
  async raise(topic: Topic, details: string): Promise<void> {
    const { config, database, mail, site } = this.app
    this.#knownClear.delete(topic)
    await database.db.transaction(async (tx) => {
      if ((await takeTurn(tx, `alert:${topic}`, REPEAT_MS)) > 0) return
      await noticeToAdministrators(tx, noticeOf(topic))
      if (site.isCopy) return
      for (const { id: deviceId, quiet_hours } of await listAdministratorsDevices(tx)) {
        const delayMs = quietMsLeft(quiet_hours, Date.now())
        await addJob(tx, 'alert-push', { topic, deviceId }, { delayMs })
      }
      const [email, { subject }] = [site.settings.operator_email ?? config.acmeEmail, TOPICS[topic]]
      if (email) await mail.queue(tx, { kind: 'alert', email, subject, text: details })
    })
  }

  async clear(topic: Topic): Promise<void> {
    if (this.#knownClear.has(topic)) return
    const { db } = this.app.database
    if (await readValue(db, `alert:${topic}`))
      await db.transaction(async (tx) => {
        await removeValue(tx, `alert:${topic}`)
        await withdrawNotices(tx, noticeOf(topic))
      })
    this.#knownClear.add(topic)
  }

  async push({ topic, deviceId }: AlertPush, signal: AbortSignal): Promise<void> {
    const { database, push } = this.app
    const [device] = await listAdministratorsDevices(database.db, deviceId)
    if (!device || !(await readValue(database.db, `alert:${topic}`))) return
    const message = { body: TOPICS[topic].says, path: '/app/console', tag: topic }
    await push.sendNow(device, message, signal)
  }
}

export default plugin('alerts', ['jobs', 'site', 'mail', 'push'], async (app) => {
  const alerts = new Alerts(app)
  app.decorate('alerts', alerts)
  app.jobs.define<AlertPush>({
    name: 'alert-push',
    title: 'Pushing an alert',
    sendsOut: true,
    run: (payload, signal) => alerts.push(payload, signal),
  })
  app.site.watch(() => {
    const telling = app.site.isCopy ? alerts.raise('copy', '') : alerts.clear('copy')
    telling.catch(app.logFailure)
  })
})
