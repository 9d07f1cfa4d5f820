import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyInstance } from 'fastify'
import { replaceValue, writeValue } from '../../db/queries/site/values.js'
import { messageOf } from '../../model/problem.js'
import { inUtc } from '../../model/utc-time.js'
import { serialQueue } from '../runtime/serial-queue.js'
import { order, OrderFailed } from './acme.js'
import {
  datesOf,
  describeEnd,
  readOrderState,
  stateNameOf,
  type Certificate,
  type OrderState,
} from './certificate.js'

const MINUTE_MS = 60_000
const ORDER_MS = 4 * MINUTE_MS
/** For other replicas to hear of a challenge. */
const SPREAD_MS = 200

/**
 * Let's Encrypt allows a name five failed proofs an hour, and pauses one that has failed about 1,150
 * times running. This makes three in the first hour, one in each after, and from the second day four a day.
 */
export const pauseAfterRefusals = (count: number): number =>
  MINUTE_MS * ([5, 15, 45][count - 1] ?? (count < 28 ? 60 : 360))

/** While the authority is away: a tenth of the time that is left, from a second to five minutes. */
const pauseInOutage = (certificate?: Certificate): number => {
  const leftMs = certificate ? datesOf(certificate).endsAt - Date.now() : -1
  return leftMs < 0 ? MINUTE_MS : Math.max(1000, Math.min(leftMs / 10, 5 * MINUTE_MS))
}

/** Gets the domain's certificate and keeps it renewed. Whichever replica first finds an order due makes it. */
export class Renewal {
  state: OrderState = {}
  #timer?: NodeJS.Timeout
  #ordering?: Promise<void>
  #beforeOrder?: () => Promise<void>
  readonly #stopping = new AbortController()
  readonly #inTurn = serialQueue()

  constructor(
    private readonly app: FastifyInstance,
    private readonly use: (certificate: Certificate) => void,
  ) {}

  /** `beforeOrder` may throw to say why none can succeed. */
  start(beforeOrder: () => Promise<void>): Promise<void> {
    this.#beforeOrder = beforeOrder
    return this.load()
  }

  async stop(): Promise<void> {
    this.#stopping.abort()
    clearTimeout(this.#timer)
    await this.#ordering
  }

  /** Takes up what any replica has stored. It is called at least once a minute. */
  load(): Promise<void> {
    return this.#inTurn(async () => {
      const { state } = await readOrderState(this.app.database.db, this.app.config)
      if (state.certificate && state.certificate.cert !== this.state.certificate?.cert)
        this.use(state.certificate)
      this.state = state
      if (!this.#beforeOrder || this.#stopping.signal.aborted) return
      clearTimeout(this.#timer)
      const waitMs = dueAt(state) - Date.now()
      if (waitMs < 2 * MINUTE_MS) this.#timer = setTimeout(() => this.#begin(), waitMs).unref()
      await this.#warn(state)
    })
  }

  async #warn({ certificate, problem, notBefore = 0, challenge }: OrderState): Promise<void> {
    const { warnings, mail, config } = this.app
    if (!problem) return warnings.clear('certificate')
    if (challenge || this.#ordering) return
    const standing = certificate
      ? `The certificate for ${config.domain} ${describeEnd(certificate)}, and is not renewed`
      : `There is no certificate for ${config.domain} yet`
    const text = `${standing}; the next try is at ${inUtc(notBefore)}. ${problem}`
    warnings.report(text, 'certificate')
    if (certificate && Date.now() > datesOf(certificate).warnAt)
      await mail.alert('certificate', 'its certificate is about to expire', text)
  }

  #begin(): void {
    this.#ordering ??= this.#order()
      .finally(() => (this.#ordering = undefined))
      .then(() => (this.#stopping.signal.aborted ? undefined : this.load()))
      .catch(this.app.logFailure)
  }

  async #order(): Promise<void> {
    const { config, database, log } = this.app
    const { db } = database
    const name = stateNameOf(config)
    const { state: before, stored } = await readOrderState(db, config)
    const failures = (before.failures ?? 0) + 1
    const begun = { ...before, failures, notBefore: Date.now() + pauseAfterRefusals(failures) }
    if (
      dueAt(before) > Date.now() ||
      !(await replaceValue(db, name, stored, JSON.stringify(begun)))
    )
      return
    async function store(state: OrderState): Promise<void> {
      await writeValue(db, name, JSON.stringify(state))
      await db.announce('tls')
    }

    let wasAsked = false
    const publish = async (challenge: OrderState['challenge']): Promise<void> => {
      await store({ ...begun, challenge })
      await Promise.all([this.load(), sleep(SPREAD_MS)])
      wasAsked = true
    }
    try {
      await this.#beforeOrder?.()
      const certificate = await order(
        db,
        config,
        publish,
        AbortSignal.any([this.#stopping.signal, AbortSignal.timeout(ORDER_MS)]),
      )
      // If this machine's clock is far out, the new one may seem due at once.
      const isDue = datesOf(certificate).renewAt < Date.now()
      await store({ certificate, notBefore: isDue ? Date.now() + 48 * 60 * MINUTE_MS : 0 })
      log.info(`Got a certificate for ${config.domain}, which ${describeEnd(certificate)}`)
    } catch (error) {
      const failure =
        error instanceof OrderFailed ? error : new OrderFailed(messageOf(error), false)
      const outage = {
        failures: before.failures,
        notBefore: Date.now() + pauseInOutage(before.certificate),
      }
      const next = failure.wasRefused || wasAsked ? begun : { ...begun, ...outage }
      const problem = this.#stopping.signal.aborted ? before.problem : failure.message
      await store({
        ...next,
        challenge: undefined,
        problem,
        notBefore: Math.max(next.notBefore, failure.retryAt),
      })
    }
  }
}

const dueAt = ({ certificate, notBefore = 0 }: OrderState): number =>
  Math.max(notBefore, certificate ? datesOf(certificate).renewAt : 0)
