import { randomBytes } from 'node:crypto'
import root from 'tap'
import { connect } from '#dist/db/connection/connect.js'
import { startEmbedded } from '#dist/db/embedded/server.js'

let starting

/** The Postgres that `npm test` started, or one for this file when it is run alone. */
async function postgresUrl() {
  if (process.env.TEST_POSTGRES_URL) return process.env.TEST_POSTGRES_URL
  starting ??= startEmbedded()
  return (await starting).url
}

// Registered first, so that it runs after every other teardown.
if (!process.env.TEST_POSTGRES_URL) root.teardown(async () => (await starting)?.stop())

/** Creates an empty database, and returns its URL. Under `npm test`, `template1` has the schema. */
export async function createDatabase(template = 'template0') {
  const url = await postgresUrl()
  const name = `test_${randomBytes(6).toString('hex')}`
  const sql = connect(url)
  // Copying files takes under half the time of the default, which logs every page.
  await sql`create database ${sql(name)} template ${sql(template)} strategy file_copy`
  await sql.end()
  return url.replace('///postgres?', `///${name}?`)
}

/** A connection of the test's own, for looking at or meddling with a database. */
export function openSql(t, url) {
  const sql = connect(url, { connections: 3, name: 'test' })
  t.teardown(() => sql.end({ timeout: 0 }))
  return sql
}

/** Makes every query on `table` wait, until `release`. `waiting` counts those that do. */
export async function lockTable(t, url, table) {
  const sql = openSql(t, url)
  const holder = await sql.reserve()
  await holder`begin`
  await holder`lock table ${holder(table)}`
  return {
    release: () => holder`rollback`,
    waiting: async () =>
      (
        await sql`select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`
      ).length,
  }
}
