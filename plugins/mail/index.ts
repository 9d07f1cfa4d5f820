import type { FastifyInstance } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import type { Db } from '../../db/connection/handle.js'
import { claimDigests } from '../../db/queries/digests.js'
import { addJob } from '../../db/queries/jobs.js'
import { addPass, removePass } from '../../db/queries/passes.js'
import type { Account } from '../../db/queries/users.js'
import { messageOf } from '../../model/problem.js'
import { digest, randomToken } from '../auth/secrets.js'
import { checkEmail } from '../features/input.js'
import { conflict, Refused } from '../features/refused.js'
import { loggable } from '../http/logging.js'
import { compose, type Letter, type Message } from './letters.js'

declare module 'fastify' {
  interface FastifyInstance {
    mail: Mail
  }
}

const SMTP_TIMEOUT_MS = 15_000
const RETRY = { maxRetryMs: 5 * 60_000, attempts: 2000 }
const DIGESTS_EVERY_MS = 5 * 60_000

/** The server has said that it will never take this address. Any other failure may pass. */
function isForGood(error: unknown): boolean {
  const { command, responseCode, code } = error as {
    command?: string
    responseCode?: number
    code?: string
  }
  return command === 'RCPT TO'
    ? (responseCode ?? 0) >= 550 && !/relay|auth|5\.7\./i.test(messageOf(error))
    : code === 'EENVELOPE' && command === 'API'
}

export class Mail {
  constructor(private readonly app: FastifyInstance) {}

  get isOn(): boolean {
    return this.app.config.smtpUrl !== undefined
  }

  /** Call it in the transaction that causes the mail. False if none will be sent. */
  async queue(tx: Db, letter: Letter): Promise<boolean> {
    if (!this.isOn) return false
    if (await addJob(tx, 'mail', letter)) return true
    this.app.troubles.report('Too much mail is waiting, so new mail is being dropped')
    return false
  }

  /** Tells the address that `account` has, or had until now, of a change to its credentials. */
  notice(tx: Db, { email, handle }: Account, changed: string): Promise<boolean> {
    return this.queue(tx, { kind: 'notice', email, handle, changed })
  }

  requireOn(): void {
    if (!this.isOn)
      throw conflict('This site sends no mail, since its operator has not set SMTP_URL', 'mail_off')
  }

  /** Sends at once, and refuses with the mail server's own complaint. */
  async test(to: string): Promise<void> {
    checkEmail(to)
    this.requireOn()
    const subject = `A test from ${this.app.site.settings.name}`
    await this.#send({ to, subject, text: ['Mail is working.'] }).catch((error: unknown) => {
      throw new Refused('unprocessable', 'mail_failed', messageOf(error).slice(0, 500))
    })
  }

  async #send({ to, subject, text, headers }: Message): Promise<void> {
    const { smtpUrl: url, mailFrom: from } = this.app.config
    const { createTransport } = await import('nodemailer')
    const transport = createTransport({
      url,
      connectionTimeout: SMTP_TIMEOUT_MS,
      greetingTimeout: SMTP_TIMEOUT_MS,
      socketTimeout: 2 * SMTP_TIMEOUT_MS,
    })
    await transport.sendMail({
      from,
      // As an object, so that it is never read as a list of addresses.
      to: { name: '', address: to },
      subject,
      text: text.filter(Boolean).join('\n\n'),
      headers: { 'Auto-Submitted': 'auto-generated', ...headers },
    })
  }

  async deliver(letter: Letter): Promise<void> {
    const { db } = this.app.database
    const token = randomToken()
    const message = await compose(this.app, letter, (purpose, account) =>
      addPass(db, purpose, digest(token), account).then(() => token),
    )
    try {
      if (message) await this.#send(message)
    } catch (error) {
      await removePass(db, digest(token))
      if (isForGood(error))
        return this.app.log.warn({ err: loggable(error) }, 'A mail’s address was refused')
      this.app.troubles.report(
        'Mail is not being sent; send a test from the console’s Site page to see why',
      )
      throw error
    }
  }

  async queueDigests(): Promise<void> {
    const some = async (tx: Db): Promise<number> => {
      const due = await claimDigests(tx, this.app.config.digestDelayMinutes)
      for (const digest of due) {
        if (!(await this.queue(tx, { kind: 'digest', ...digest })))
          throw new Error('Too much mail is waiting')
      }
      return due.length
    }
    while (await this.app.database.db.transaction(some));
  }
}

export default fastifyPlugin(
  async (app) => {
    const mail = new Mail(app)
    app.decorate('mail', mail)
    if (!mail.isOn) return
    app.jobs.define<Letter>({
      name: 'mail',
      title: 'Sending a mail',
      ...RETRY,
      run: (letter) => mail.deliver(letter),
    })
    app.jobs.define({
      name: 'digests',
      title: 'Gathering digests',
      everyMs: Math.min(DIGESTS_EVERY_MS, app.config.digestDelayMinutes * 60_000),
      run: () => mail.queueDigests(),
    })
  },
  { name: 'mail', dependencies: ['jobs', 'site', 'troubles'] },
)
