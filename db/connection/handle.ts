import { sql } from 'drizzle-orm'
import { PostgresJsDatabase, PostgresJsSession } from 'drizzle-orm/postgres-js'
import type { Sql, TransactionSql } from 'postgres'
import { Batcher, type BatchBounds } from './batcher.js'
import type { Cancellable, Canceller, Requester } from './canceller.js'
import { CHANNEL, type Change, type Changes } from './changes.js'
import { dialect, type Statement } from './statement.js'

/** A query that answers many inputs, in order, with one statement. */
export interface BatchedQuery<Input, Output> extends BatchBounds {
  run(db: Db, inputs: Input[]): Promise<Output[]>
}

/** What all the handles on one database have in common. */
export interface Shared {
  pool: Sql
  canceller?: Canceller
  changes: Changes
  /** One for each `BatchedQuery` in the source. */
  batchers: Map<object, unknown>
  /** Behind a pooler, this opens every transaction, since the driver has no hook for a new connection. */
  preamble?: Statement
}

interface Transaction {
  client: TransactionSql
  announced: Set<Change>
  deferred: Set<Change>
}

// Statement texts are fixed in the source, so the number prepared on a connection is bounded.
const PREPARED = { prepare: true, simple: false }

type Client = Sql | TransactionSql

const prepare = (client: Client, { text, parameters }: Statement) =>
  client.unsafe(text, parameters as never[], PREPARED)

/** As much of the driver's `unsafe` as Drizzle uses, with the query cancelled if its requester leaves. */
function querier(client: Client, shared: Shared, requester: Requester, preamble?: Statement) {
  return (text: string, parameters: unknown[]): PromiseLike<unknown> => {
    const query = prepare(client, { text, parameters })
    if (!preamble) return shared.canceller?.add(query, requester) ?? query
    const deferred: PromiseLike<unknown> & { values(): unknown } = {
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
  readonly #query: ReturnType<typeof querier>

  constructor(shared: Shared, requester: Requester, transaction?: Transaction) {
    const client = transaction?.client ?? shared.pool
    const unsafe = querier(client, shared, requester, transaction ? undefined : shared.preamble)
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
    const { pool, preamble, canceller } = this.#shared
    const client = this.#transaction?.client ?? pool
    const all = preamble && !this.#transaction ? [preamble, ...statements] : statements
    const queries = all.map((statement) => prepare(client, statement))
    // The driver's types leave out that a batch is a query too.
    const batch = client.batch(queries) as unknown as Promise<Row[][]> & Cancellable
    return (await (canceller?.add(batch, this.#requester) ?? batch)).at(-1) as Row[]
  }

  /** Asks `query` for one input, in a statement shared with whoever else is asking just now. */
  batched<Input, Output>(query: BatchedQuery<Input, Output>, input: Input): Promise<Output> {
    if (this.#transaction) return query.run(this, [input]).then(([output]) => output as Output)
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
    const announced = outer?.announced ?? new Set<Change>()
    const deferred = outer?.deferred ?? new Set<Change>()
    const run = (client: TransactionSql) =>
      work(new Db(this.#shared, this.#requester, { client, announced, deferred }))
    if (outer) return await outer.client.savepoint(run)
    const { pool, preamble } = this.#shared
    const result = await pool.begin('isolation level read committed', async (client) => {
      if (preamble) await prepare(client, preamble)
      return run(client)
    })
    for (const change of deferred) this.announceSoon(change)
    for (const change of announced) await this.#shared.changes.deliver(change)
    return result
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
