import { sql } from 'drizzle-orm'
import { PgDialect } from 'drizzle-orm/pg-core'
import { PostgresJsDatabase, PostgresJsSession } from 'drizzle-orm/postgres-js'
import type { Sql, TransactionSql } from 'postgres'
import { CHANNEL, type Change, type Changes } from './changes.js'
import type { Caller, Cancellable, QueryWatch } from './query-watch.js'

export type Parameters = (string | number | null | string[] | number[])[]
export interface Statement {
  text: string
  parameters: Parameters
}

export interface Shared {
  watch: QueryWatch
  changes: Changes
}

const dialect = new PgDialect()
// Statement texts are fixed in the source, so the number prepared on a connection is bounded.
const PREPARED = { prepare: true, simple: false }

/**
 * Drizzle, on behalf of one caller: if they leave, their queries are cancelled. It is cheap
 * enough to make for each request. Every query module takes one as its first argument.
 */
export class Db extends PostgresJsDatabase {
  readonly #sql: Sql | TransactionSql
  readonly #caller: Caller
  readonly #shared: Shared

  constructor(client: Sql | TransactionSql, caller: Caller, shared: Shared) {
    const watched = {
      unsafe: (text: string, parameters: Parameters) =>
        shared.watch.add(client.unsafe(text, parameters, PREPARED), caller),
    }
    super(dialect, new PostgresJsSession(watched as Sql, dialect, undefined), undefined)
    this.#sql = client
    this.#caller = caller
    this.#shared = shared
  }

  /** Runs hand-written SQL, for where the plan or the cost of building the query matters. */
  async rows<Row extends unknown[]>(text: string, parameters: Parameters): Promise<Row[]> {
    const query = this.#sql.unsafe(text, parameters, PREPARED).values()
    return (await this.#shared.watch.add(query, this.#caller)) as unknown as Row[]
  }

  /** Runs statements as one transaction in one round trip, and gives the last one's rows. */
  async rowsOfLast<Row extends unknown[]>(statements: Statement[]): Promise<Row[]> {
    const queries = statements.map(({ text, parameters }) =>
      this.#sql.unsafe(text, parameters, PREPARED),
    )
    void queries.at(-1)?.values()
    // The driver's types leave out that a batch is a query too.
    const batch = this.#sql.batch(queries) as unknown as Promise<Row[][]> & Cancellable
    return (await this.#shared.watch.add(batch, this.#caller)).at(-1) as Row[]
  }

  /** Runs `work` in a transaction. */
  async atomically<Result>(work: (tx: Db) => Promise<Result>): Promise<Result> {
    const run = (tx: TransactionSql) => work(new Db(tx, this.#caller, this.#shared))
    return await (this.#sql as Sql).begin(run)
  }

  /** Tells of a change that has committed, together with any like it in the next moment. */
  announceSoon(change: Change): void {
    this.#shared.changes.announceSoon(change)
  }

  /** As `atomically`, and tells of the change: this replica at once, the others on commit. */
  async announcing<Result>(
    news: Change | Change[],
    work: (tx: Db) => Promise<Result>,
  ): Promise<Result> {
    const changes = [news].flat()
    const result = await this.atomically(async (tx) => {
      const outcome = await work(tx)
      for (const change of changes) await tx.execute(sql`select pg_notify(${CHANNEL}, ${change})`)
      return outcome
    })
    for (const change of changes) await this.#shared.changes.deliver(change)
    return result
  }
}
