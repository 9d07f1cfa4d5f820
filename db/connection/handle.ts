import { sql } from 'drizzle-orm'
import { PostgresJsDatabase, PostgresJsSession } from 'drizzle-orm/postgres-js'
import type { Sql, TransactionSql } from 'postgres'
import { Batcher, type BatchBounds } from './batcher.js'
import type { Cancellable, Canceller, Requester } from './canceller.js'
import { CHANNEL, type Change, type Changes } from './changes.js'
import { dialect, type Statement } from './statement.js'
import type { Watch } from './watch.js'

/** A query that answers many inputs, in order, with one statement. */
export interface BatchedQuery<Input, Output> extends BatchBounds {
  run(db: Db, inputs: Input[]): Promise<Output[]>
}

/** What all the handles on one database have in common. */
export interface Shared {
  pool: Sql
  canceller?: Canceller
  changes: Changes
  watch?: Watch
  /** One for each `BatchedQuery` in the source. */
  batchers: Map<object, unknown>
  /** Behind a pooler, this opens every transaction, since the driver has no hook for a new connection. */
  preamble?: Statement
}

interface Transaction {
  client: TransactionSql
  /** Settles once it has committed or rolled back. */
  ended?: Promise<unknown>
  announced: Set<Change>
  deferred: Set<Change>
  followUps: FollowUp[]
}

type FollowUp = (db: Db) => Promise<unknown>

// Statement texts are fixed in the source, so the number prepared on a connection is bounded.
const PREPARED = { prepare: true, simple: false }

type Client = Sql | TransactionSql

const prepare = (client: Client, { text, parameters }: Statement) =>
  client.unsafe(text, parameters as never[], PREPARED)

/** As much of the driver's `unsafe` as Drizzle uses. */
type Query = (text: string, parameters: unknown[]) => Pending
type Pending = PromiseLike<unknown> & { values(): PromiseLike<unknown> }

/** Each query is cancelled if its requester leaves. */
function querier(shared: Shared, requester: Requester, transaction?: Transaction): Query {
  const client = transaction?.client ?? shared.pool
  const preamble = transaction ? undefined : shared.preamble
  return (text, parameters) => {
    const query = prepare(client, { text, parameters })
    shared.watch?.note(text, transaction?.ended ?? query)
    if (!preamble) return shared.canceller?.add(query, requester) ?? query
    const deferred: Pending = {
      values: () => (void query.values(), deferred),
      then: (...handlers) =>
        client
          .batch([prepare(client, preamble), query])
          .then((results) => results[1])
          .then(...handlers),
    }
    return deferred
  }
}

/** A read that has one of these words only begins its transaction early. */
const WRITES = /\b(insert|update|delete|truncate)\b/i

export const nothingPending = (): Omit<Transaction, 'client'> => ({
  announced: new Set(),
  deferred: new Set(),
  followUps: [],
})

const runAlone = <Input, Output>(db: Db, query: BatchedQuery<Input, Output>, input: Input) =>
  query.run(db, [input]).then(([output]) => output as Output)

/** Drizzle's own `transaction` would hand back a plain Drizzle, without what `Db` adds. */
const Drizzle = PostgresJsDatabase as new (
  ...parts: ConstructorParameters<typeof PostgresJsDatabase>
) => Omit<PostgresJsDatabase, 'transaction'>

/**
 * Drizzle, on behalf of one requester: if they leave, their queries are cancelled. It is cheap
 * enough to make for each request. Every query module takes one as its first argument.
 */
export class Db extends Drizzle {
  readonly #shared: Shared
  readonly #requester: Requester
  readonly #transaction?: Transaction
  readonly #query: Query

  constructor(shared: Shared, requester: Requester, transaction?: Transaction, query?: Query) {
    const unsafe = query ?? querier(shared, requester, transaction)
    super(dialect, new PostgresJsSession({ unsafe } as Sql, dialect, undefined), undefined)
    this.#shared = shared
    this.#requester = requester
    this.#transaction = transaction
    this.#query = unsafe
  }

  async rows<Row>({ text, parameters }: Statement<Row>): Promise<Row[]> {
    return (await this.#query(text, parameters)) as Row[]
  }

  /** Runs statements as one transaction in one round trip, and gives the last one's rows. */
  async rowsOfLast<Row>(statements: [...Statement[], Statement<Row>]): Promise<Row[]> {
    const { pool, preamble, canceller, watch } = this.#shared
    const client = this.#transaction?.client ?? pool
    const all = preamble && !this.#transaction ? [preamble, ...statements] : statements
    const queries = all.map((statement) => prepare(client, statement))
    // The driver's types leave out that a batch is a query too.
    const batch = client.batch(queries) as unknown as Promise<Row[][]> & Cancellable
    for (const { text } of statements) watch?.note(text, this.#transaction?.ended ?? batch)
    return (await (canceller?.add(batch, this.#requester) ?? batch)).at(-1) as Row[]
  }

  /** Asks `query` for one input, in a statement shared with whoever else is asking just now. */
  batched<Input, Output>(query: BatchedQuery<Input, Output>, input: Input): Promise<Output> {
    if (this.#transaction) return runAlone(this, query, input)
    const shared = this.#shared
    let batcher = shared.batchers.get(query) as Batcher<Input, Output> | undefined
    if (!batcher) {
      batcher = new Batcher(query, (inputs, all) => query.run(new Db(shared, all), inputs))
      shared.batchers.set(query, batcher)
    }
    return batcher.add(input, this.#requester)
  }

  /** Commits what `work` does with `tx`, unless it throws. Inside another, it is a savepoint. */
  async transaction<Result>(work: (tx: Db) => Promise<Result>): Promise<Result> {
    const outer = this.#transaction
    const run = (transaction: Transaction) =>
      work(new Db(this.#shared, this.#requester, transaction))
    if (outer) return await outer.client.savepoint((client) => run({ ...outer, client }))

    const { pool, preamble } = this.#shared
    const pending = nothingPending()
    const ended: Promise<Result> = pool.begin('isolation level read committed', async (client) => {
      if (preamble) await prepare(client, preamble)
      return run({ ...pending, client, ended })
    })
    const result = await ended
    const { announced, deferred, followUps } = pending
    for (const change of deferred) this.announceSoon(change)
    for (const change of announced) await this.#shared.changes.deliver(change)
    for (const followUp of followUps) await followUp(this)
    return result
  }

  /**
   * As `transaction`, but it begins only at `work`'s first write. Until then it holds no connection
   * and no lock, so `work` can first do something slow, such as hash a password or decode a picture.
   */
  async lazyTransaction<Result>(work: (db: Db) => Promise<Result>): Promise<Result> {
    let begun: Promise<Db> | undefined
    let committed: Promise<unknown> | undefined
    const begin = () =>
      (begun ??= new Promise((resolve, reject) => {
        committed = this.transaction((tx) => (resolve(tx), outcome))
        committed.catch(reject)
      }))
    const query: Query = (text, parameters) => {
      const target = WRITES.test(text) ? begin() : (begun ?? Promise.resolve(this))
      return {
        values: () => target.then((db) => db.#query(text, parameters).values()),
        then: (...handlers) => target.then((db) => db.#query(text, parameters)).then(...handlers),
      }
    }
    const lazy = new Db(this.#shared, this.#requester, undefined, query)
    lazy.batched = (batch, input) => runAlone(lazy, batch, input)
    lazy.rowsOfLast = async (statements) => (await begin()).rowsOfLast(statements)
    lazy.transaction = async (inner) => (await begin()).transaction(inner)
    lazy.announce = async (change) => (await begin()).announce(change)
    lazy.afterCommit = async (followUp) => (await begin()).afterCommit(followUp)
    lazy.announceSoon = (change) =>
      void lazy.afterCommit(async () => this.announceSoon(change)).catch(() => undefined)
    const outcome: Promise<Result> = Promise.resolve(lazy).then(work)
    return outcome.finally(() => committed)
  }

  /** For work that must not hold a transaction's locks. Outside of one, it is done now. */
  async afterCommit(followUp: FollowUp): Promise<void> {
    if (this.#transaction) this.#transaction.followUps.push(followUp)
    else await followUp(this)
  }

  /** Tells every replica of a change, once it commits. This one has heard before the commit returns. */
  async announce(change: Change): Promise<void> {
    await this.execute(sql`select pg_notify(${CHANNEL}, ${change})`)
    if (this.#transaction) this.#transaction.announced.add(change)
    else await this.#shared.changes.deliver(change)
  }

  /** Tells of a change a moment after it has committed, together with any others. */
  announceSoon(change: Change): void {
    if (this.#transaction) this.#transaction.deferred.add(change)
    else this.#shared.changes.announceSoon(change)
  }
}
