import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyInstance } from 'fastify'
import type { Event } from '../../db/queries/events.js'
import { readUpdates } from '../../db/queries/updates.js'
import type { Topic, Update } from '../../model/updates.js'
import type { Viewer } from '../../model/viewer.js'
import { fanOut } from '../runtime/fan-out.js'
import { paced } from '../runtime/paced.js'
import { rankingsReader } from './rankings.js'

export interface UpdateReader {
  viewer: Viewer
  /** Readers who are due the same get the same objects, so each need be encoded only once. Says how many bytes it wrote. */
  send(updates: Update[]): number
  end(): void
}

/** Under a flood of more, updates fall behind and later catch up. */
const EVENTS_A_ROUND = 1000
/** Once this many wait, they are dropped, and readers are told that everything is stale. */
const MAX_WAITING_EVENTS = 20_000
const PAUSE_MS = 250
/** After a round that had nothing to tell. */
const IDLE_PAUSE_MS = 50
const MAX_REST_MS = 4
/** A round grows longer to keep within these. */
const WRITES_A_SECOND = 5000
const BYTES_A_SECOND = 40 * 2 ** 20
/** Each reader who hears these costs a query or more, so only so many readers are told in a round. */
const RATIONS: { topic: Topic; readersARound: number }[] = [
  { topic: 'everything', readersARound: 100 },
  { topic: 'removals', readersARound: 100 },
  { topic: 'rankings', readersARound: 5 },
]

/** Tells open pages what has changed, gathered into rounds. Nothing is replayed: a page that reconnects asks for all again. */
export class Updates {
  readonly #readers = new Set<UpdateReader>()
  /** For each rationed topic, the readers who have yet to hear of it, longest waiting first. */
  readonly #queues = RATIONS.map((it) => ({ ...it, waiting: new Set<UpdateReader>() }))
  /** Those who have lost events. More news would hide the gap, so they hear none until they are told. */
  #behind = new WeakSet<UpdateReader>()
  /** These three wait for the next round. */
  #events: Event[] = []
  #topics = new Set<Topic>()
  #notifiedIds = new Set<number>()
  readonly #askForRound = paced(
    () => this.#sendRound(),
    (error) => this.app.logFailure(error),
  )

  constructor(private readonly app: FastifyInstance) {}

  get size(): number {
    return this.#readers.size
  }

  /** Returns a way to stop. */
  subscribe(reader: UpdateReader): () => void {
    this.#readers.add(reader)
    return () => {
      this.#readers.delete(reader)
      for (const { waiting } of this.#queues) waiting.delete(reader)
    }
  }

  noteEvents(events: Event[]): void {
    if (this.size === 0) return
    this.#events.push(...events)
    if (this.#events.length > MAX_WAITING_EVENTS) {
      this.#events = []
      this.#behind = new WeakSet(this.#readers)
      this.#topics.add('everything')
    }
    this.#askForRound()
  }

  noteNotification(memberId: number): void {
    if (this.size === 0) return
    this.#notifiedIds.add(memberId)
    this.#askForRound()
  }

  noteSiteChange(): void {
    if (this.size === 0) return
    this.#topics.add('site')
    this.#askForRound()
  }

  close(): void {
    for (const reader of this.#readers) reader.end()
    this.#readers.clear()
  }

  /** Says how long to pause afterwards. */
  async #sendRound(): Promise<number> {
    const waiting = this.#events
    const events = waiting.slice(0, EVENTS_A_ROUND)
    // One who comes after this reads these events' effects for themselves.
    const readers = [...this.#readers]
    const memberIds = new Set(readers.flatMap(({ viewer }) => viewer.id ?? []))
    const notifiedIds = [...this.#notifiedIds]
    this.#notifiedIds.clear()
    const round = await readUpdates(this.app.database.db, events, memberIds, notifiedIds).catch(
      (error: unknown) => {
        for (const id of notifiedIds) this.#notifiedIds.add(id)
        throw error
      },
    )
    // Only now, so that a failed round is tried again.
    waiting.splice(0, events.length)

    const topics = new Set([...round.shared.stale, ...this.#topics])
    this.#topics = new Set()
    if (topics.has('everything')) this.app.stream.unread.look()
    const hasReports = topics.delete('reports')
    const due = await this.#ration(topics)
    if (this.#events.length > 0 || this.#queues.some((it) => it.waiting.size > 0))
      this.#askForRound()

    const { chirps } = round.shared
    const forAll = topics.size + chirps.length > 0 ? [{ stale: [...topics], chirps }] : []
    let [writes, bytes] = [0, 0]
    const tell = (reader: UpdateReader): void => {
      const { viewer } = reader
      const rationed = due.get(reader) ?? []
      if (rationed[0]?.stale.includes('everything')) this.#behind.delete(reader)
      if (this.#behind.has(reader)) return
      const updates = [
        ...round.arrivalsFor(viewer),
        ...forAll,
        ...round.changesFor(viewer),
        ...rationed,
      ]
      if (hasReports && viewer.kind === 'moderator') updates.push(staleOnly('reports'))
      if (updates.length === 0) return
      bytes += reader.send(updates)
      writes++
    }
    // Requests come first, so a round is spread over most of its time.
    const startedAt = performance.now()
    const aheadMs = (): number =>
      startedAt +
      1000 * Math.max(writes / WRITES_A_SECOND, bytes / BYTES_A_SECOND) -
      performance.now()
    await fanOut(readers, tell, () =>
      sleep(Math.max(0, Math.min(MAX_REST_MS, aheadMs())), null, { ref: false }),
    )
    return writes === 0
      ? IDLE_PAUSE_MS
      : Math.max(0, aheadMs(), startedAt + PAUSE_MS - performance.now())
  }

  /** Takes the rationed topics out of `topics`, and gives what each reader is due of them now. */
  async #ration(topics: Set<Topic>): Promise<Map<UpdateReader, Update[]>> {
    const due = new Map<UpdateReader, Update[]>()
    const rankingsFor = rankingsReader(this.app)
    for (const { topic, readersARound, waiting } of this.#queues) {
      if (topics.delete(topic)) for (const reader of this.#readers) waiting.add(reader)
      for (const reader of [...waiting].slice(0, readersARound)) {
        waiting.delete(reader)
        const update = topic === 'rankings' ? await rankingsFor(reader.viewer) : staleOnly(topic)
        due.set(reader, [...(due.get(reader) ?? []), update])
      }
    }
    return due
  }
}

const staleOnly = (topic: Topic): Update => ({ stale: [topic], chirps: [] })
