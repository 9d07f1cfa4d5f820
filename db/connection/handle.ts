import { sql } from 'drizzle-orm'
import { PgDialect } from 'drizzle-orm/pg-core'
import { PostgresJsDatabase, PostgresJsSession } from 'drizzle-orm/postgres-js'
import type { Sql, TransactionSql } from 'postgres'
import { Batcher, type BatchBounds } from './batcher.js'
import type { Cancellable, Canceller, Requester } from './canceller.js'
import { CHANNEL, type Change, type Changes } from './changes.js'

export type Parameters = (string | number | boolean | null | string[] | number[])[]
export interface Statement {
  text: string
  parameters: Parameters
}

/** A query that answers many inputs, in order, with one statement. */
export interface BatchedQuery<Input, Output> extends BatchBounds {
  run(db: Db, inputs: Input[]): Promise<Output[]>
}

/** What all the handles on one database have in common. */
export interface Shared {
  pool: Sql
  canceller: Canceller
  changes: Changes
  /** One for each `BatchedQuery` in the source. */
  batchers: Map<object, unknown>
}

interface Transaction {
  client: TransactionSql
  announced: Set<Change>
}

const dialect = new PgDialect()
// Statement texts are fixed in the source, so the number prepared on a connection is bounded.
const PREPARED = { prepare: true, simple: false }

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
  readonly #client: Sql | TransactionSql

  constructor(shared: Shared, requester: Requester, transaction?: Transaction) {
    const client = transaction?.client ?? shared.pool
    const watched = {
      unsafe: (text: string, parameters: Parameters) =>
        shared.canceller.add(client.unsafe(text, parameters, PREPARED), requester),
    }
    super(dialect, new PostgresJsSession(watched as Sql, dialect, undefined), undefined)
    this.#shared = shared
    this.#requester = requester
    this.#transaction = transaction
    this.#client = client
  }

  /** Runs SQL text, for where the plan or the cost of building the query matters. */
  async rows<Row extends object>(text: string, parameters: Parameters = []): Promise<Row[]> {
    const query = this.#client.unsafe(text, parameters, PREPARED)
    return (await this.#shared.canceller.add(query, this.#requester)) as unknown as Row[]
  }

  /** Runs statements as one transaction in one round trip, and gives the last one's rows. */
  async rowsOfLast<Row extends object>(statements: Statement[]): Promise<Row[]> {
    const queries = statements.map(({ text, parameters }) =>
      this.#client.unsafe(text, parameters, PREPARED),
    )
    // The driver's types leave out that a batch is a query too.
    const batch = this.#client.batch(queries) as unknown as Promise<Row[][]> & Cancellable
    return (await this.#shared.canceller.add(batch, this.#requester)).at(-1) as Row[]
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
    const run = (client: TransactionSql) =>
      work(new Db(this.#shared, this.#requester, { client, announced }))
    if (outer) return await outer.client.savepoint(run)
    const result = await this.#shared.pool.begin(run)
    for (const change of announced) await this.#shared.changes.deliver(change)
    return result
  }

  /** Tells every replica of a change, once it commits. This one has heard before the commit returns. */
  async announce(change: Change): Promise<void> {
    await this.execute(sql`select pg_notify(${CHANNEL}, ${change})`)
    if (this.#transaction) this.#transaction.announced.add(change)
    else await this.#shared.changes.deliver(change)
  }

  /** Tells of a change that has committed, together with any like it in the next moment. */
  announceSoon(change: Change): void {
    this.#shared.changes.announceSoon(change)
  }
}
