import type { Sql } from 'postgres'

export const CHANNEL = 'chirpy'

type Topic = 'chirps' | 'rules' | 'operator' | 'jobs' | 'account'
export type Change = Exclude<Topic, 'account'> | `account:${number}`

/** Called with the account's id, or with none when anything under the topic may have changed. */
type Listener = (id?: number) => unknown

const BACKSTOP_MS = 60_000
const GATHER_MS = 20

/** News of changes made through any replica, by LISTEN and NOTIFY. */
export class Changes {
  /** While false, changes made elsewhere go unheard. */
  listening = false
  onError: (error: unknown) => void = () => undefined
  readonly #listeners: [Topic, Listener][] = []
  #backstop?: NodeJS.Timeout
  readonly #unsent = new Set<Change>()

  constructor(private readonly sql: Sql) {}

  /** A NOTIFY inside each post would make its commit wait on a server-wide lock. */
  announceSoon(change: Change): void {
    if (this.#unsent.has(change)) return
    this.#unsent.add(change)
    setTimeout(() => {
      this.#unsent.delete(change)
      this.sql.notify(CHANNEL, change).catch(this.onError)
    }, GATHER_MS).unref()
  }

  on(topic: Topic, listener: Listener): void {
    this.#listeners.push([topic, listener])
  }

  async listen(): Promise<void> {
    const setListening = (listening: boolean) => () => {
      if (this.listening === listening) return
      this.listening = listening
      void this.deliver()
    }
    const heard = (change: string) => void this.deliver(change)
    await this.sql.listen(CHANNEL, heard, setListening(true), setListening(false))
    this.#backstop = setInterval(() => void this.deliver(), BACKSTOP_MS).unref()
  }

  /** Runs the listeners of one change, or all of them, to catch up on what may have been missed. */
  async deliver(change?: string): Promise<void> {
    const [changed, id] = change?.split(':') ?? []
    await Promise.all(
      this.#listeners.map(async ([topic, listener]) => {
        if (changed !== undefined && changed !== topic) return
        try {
          await listener(id === undefined ? undefined : Number(id))
        } catch (error) {
          this.onError(error)
        }
      }),
    )
  }

  stop(): void {
    clearInterval(this.#backstop)
    this.#listeners.length = 0
  }
}
