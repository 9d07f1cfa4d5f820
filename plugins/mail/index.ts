import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyInstance } from 'fastify'
import type { Db } from '../../db/connection/handle.js'
import { noteMailed } from '../../db/queries/accounts/invitations.js'
import {
  addOneTimeToken,
  listUnasked,
  removeOneTimeToken,
} from '../../db/queries/accounts/one-time-tokens.js'
import type { Account } from '../../db/queries/accounts/users.js'
import { claimDigests, claimSummaries } from '../../db/queries/notifications/digests.js'
import { addJob, addJobs } from '../../db/queries/site/jobs.js'
import { offerValue, removeValue, takeTurn } from '../../db/queries/site/values.js'
import { codeOf, messageOf } from '../../model/problem.js'
import { clockIn } from '../../model/quiet-hours.js'
import { digest, randomToken } from '../auth/secrets.js'
import { conflict, HttpError } from '../http/errors/http-error.js'
import { languageFor, siteLanguage } from '../http/requests/languages.js'
import { checkEmail } from '../operations/input.js'
import { plugin } from '../runtime/plugin.js'
import { serialQueue } from '../runtime/serial-queue.js'
import { within } from '../runtime/time-limit.js'
import { compose, type Letter } from './letters.js'
import { write, type Message } from './message.js'
import { mayTry, pause, resume, returnTry, URGENT_LANES } from './pause.js'
import { isUndeliverable, mailServerOf, send, stopsAllMail } from './smtp.js'

declare module 'fastify' {
  interface FastifyInstance {
    mail: Mail
  }
}

const SENDING = {
  title: 'Sending a mail',
  sendsOut: true,
  deadlineMs: 60_000,
  maxRetryMs: 5 * 60_000,
  attempts: 2000,
}
/** A run may wait a minute for its turn, behind each other run on every replica. */
const MAILING = { ...SENDING, deadlineMs: 30 * 60_000 }
const MAX_IN_MAILING = 50_000
/** The newest, of a larger site. Home asks the rest. */
const MAX_ASKED_TO_CONFIRM = 10_000
const DIGESTS_EVERY_MS = 5 * 60_000
/** Microsoft 365 takes this many a minute, on three connections. A faster pace gets a fourth. */
const GENTLE_PACE = 30

/** Summaries go by the clock on the wall, so a change of the clocks does not move them. */
export function isMorning(timeZone: string, now: number): boolean {
  const time = clockIn(timeZone)?.format(now) ?? ''
  return time >= '07:00' && time < '12:00'
}

const tooMuchMail = new HttpError(503, 'overloaded', 'Too much mail is waiting. Try again later')

/** Each sort of mail takes turns with the others, and so does each announcement. */
const laneOf = (letter: Letter): string =>
  letter.kind === 'announcement' ? `announcement ${letter.id}` : letter.kind

class Mail {
  readonly #awaitingTurn = serialQueue()

  constructor(private readonly app: FastifyInstance) {}

  get isOn(): boolean {
    return mailServerOf(this.app.config, this.app.site.settings) !== undefined
  }

  get sendsLoginLinks(): boolean {
    const { login_links, password_login } = this.app.site.settings
    return login_links && password_login && this.isOn
  }

  async #send(message: Message, signal: AbortSignal): Promise<void> {
    const server = mailServerOf(this.app.config, this.app.site.settings)
    if (!server) throw new Error('No mail server is set')
    await send(server, message, signal)
  }

  /** Call it in the transaction that causes the mail. False if none will be sent. */
  async queue(tx: Db, letter: Letter): Promise<boolean> {
    if (!this.isOn) {
      if (letter.kind === 'confirm') await removeValue(tx, 'asked_to_confirm')
      return false
    }
    if (await addJob(tx, 'mail', letter, { lane: laneOf(letter) })) return true
    this.app.warnings.report('Too much mail is waiting, so new mail is being dropped')
    return false
  }

  /** As `queue`, for a mail that someone has asked for: it refuses if none will be sent. */
  async queueOrRefuse(tx: Db, letter: Letter): Promise<void> {
    this.requireOn()
    if (!(await this.queue(tx, letter))) throw tooMuchMail
  }

  /** For mail to many. It has a queue of its own, and goes out at the operator's pace. */
  async queueMailing(tx: Db, letters: Letter[]): Promise<void> {
    for (const lane of new Set(letters.map(laneOf))) {
      const own = letters.filter((letter) => laneOf(letter) === lane)
      if (!(await addJobs(tx, 'mailing', own, { lane, maxWaiting: MAX_IN_MAILING })))
        throw tooMuchMail
    }
  }

  /** Tells the address that `account` has, or had until now, of a change to its credentials. */
  notice(tx: Db, account: Account, changed: string): Promise<boolean> {
    const { email, handle } = account
    const language = languageFor(this.app, account)
    return this.queue(tx, { kind: 'notice', email, handle, changed, language })
  }

  requireOn(): void {
    if (!this.isOn)
      throw conflict(
        'This site sends no mail, since its operator has not set a mail server',
        'mail_off',
      )
  }

  /** Sends at once, and refuses with the mail server's own complaint. */
  async test(to: string, signal: AbortSignal): Promise<void> {
    checkEmail(to)
    this.app.site.requireLive()
    this.requireOn()
    const message = write(to, siteLanguage(this.app), (t) => [
      t('A test from {site}', { site: this.app.site.settings.name }),
      t('Mail is working.'),
    ])
    await this.#send(message, signal).catch((error: unknown) => {
      // eslint-disable-next-line chirpy/translated-refusals -- the mail server’s own words
      throw new HttpError(422, 'mail_failed', messageOf(error).slice(0, 500))
    })
    this.app.warnings.clear('mail')
    await resume(this.app.database.db)
  }

  async deliver(letter: Letter, signal: AbortSignal): Promise<void> {
    const { warnings } = this.app
    const { db } = this.app.database
    const token = randomToken()
    const message = await compose(this.app, letter, (purpose, account) =>
      addOneTimeToken(db, purpose, digest(token), account).then(() => token),
    )
    if (!message) return returnTry(db)
    try {
      await this.#send(message, signal)
    } catch (error) {
      await removeOneTimeToken(db, digest(token))
      const cause = messageOf(error) || String(codeOf(error))
      if (isUndeliverable(error, message.to)) {
        await returnTry(db)
        if (letter.kind === 'invitation') await noteMailed(db, letter.code, 'refused')
        return warnings.report(
          `A mail was refused for good, and dropped (${cause})`,
          'mail-refused',
        )
      }
      if (!signal.aborted && stopsAllMail(error, message.to)) await pause(db, cause)
      else warnings.report(`A mail was not taken, and is tried again for a week (${cause})`, 'mail')
      throw error
    }
    warnings.clear('mail')
    await resume(db)
    if (letter.kind === 'invitation') await noteMailed(db, letter.code, 'sent')
  }

  async deliverInTurn(letter: Letter, stopping: AbortSignal): Promise<void> {
    const { site, database } = this.app
    await this.#awaitingTurn(async () => {
      const ask = () => takeTurn(database.db, 'mailing_at', 60_000 / site.settings.mail_per_minute)
      for (let ms = await ask(); ms > 0; ms = await ask())
        await sleep(ms, null, { signal: stopping })
    })
    const terms = { stopping, says: 'The mail server took too long' }
    await within(SENDING.deadlineMs, terms, (signal) => this.deliver(letter, signal))
  }

  /** Those who joined, or changed their address, while mail was off. */
  async askToConfirm(): Promise<void> {
    await this.app.database.db.transaction(async (tx) => {
      if (!(await offerValue(tx, 'asked_to_confirm', 'all'))) return
      const unasked = await listUnasked(tx, MAX_ASKED_TO_CONFIRM)
      const letters = unasked.map(({ id }): Letter => ({ kind: 'confirm', userId: id }))
      await this.queueMailing(tx, letters)
    })
  }

  async queueDigests(): Promise<void> {
    const { config, site, database } = this.app
    const some = async (tx: Db): Promise<number> => {
      const digests = await claimDigests(tx, config.digestDelayMinutes)
      const summaries = isMorning(site.settings.time_zone, Date.now())
        ? await claimSummaries(tx, site.settings.summary)
        : []
      await this.queueMailing(tx, [
        ...digests.map((due) => ({ kind: 'digest' as const, ...due })),
        ...summaries.map((due) => ({ kind: 'summary' as const, ...due })),
      ])
      return digests.length + summaries.length
    }
    while (await database.db.transaction(some));
  }
}

export default plugin('mail', ['jobs', 'site', 'warnings'], async (app) => {
  const mail = new Mail(app)
  app.decorate('mail', mail)
  // While mail is off, what was queued waits.
  app.site.watch(() => {
    if (!mail.isOn) return ['mail', 'mailing', 'digests'].forEach((name) => app.jobs.forget(name))
    app.jobs.define<Letter>({
      name: 'mail',
      ...SENDING,
      slots: 2,
      slotsALane: 1,
      firstLanes: URGENT_LANES,
      mayStart: () => mayTry(app.database.db, 'mail'),
      run: (letter, signal) => mail.deliver(letter, signal),
    })
    app.jobs.define<Letter>({
      name: 'mailing',
      ...MAILING,
      slots: app.site.settings.mail_per_minute > GENTLE_PACE ? 2 : 1,
      mayStart: () => mayTry(app.database.db, 'mailing'),
      run: (letter, signal) => mail.deliverInTurn(letter, signal),
    })
    app.jobs.define({
      name: 'digests',
      title: 'Gathering digests',
      everyMs: Math.min(DIGESTS_EVERY_MS, app.config.digestDelayMinutes * 60_000),
      run: () => mail.askToConfirm().then(() => mail.queueDigests()),
    })
  })
})
