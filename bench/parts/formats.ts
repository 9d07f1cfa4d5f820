// A data folder and a backup, written by `--commit` itself and opened by the working tree.
import { deepStrictEqual } from 'node:assert/strict'
import { mkdtempSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Sql } from 'postgres'
import { listTables, type Table } from '../../db/bulk/catalog.js'
import { printTable, secondsSince } from '../figures.js'
import { send } from '../calls.js'
import { CHIRPS, inFolder, type Rig } from '../rig.js'
import { runChirpy, startChirpy } from '../servers.js'

const PATIENCE_MS = 600_000
/** Tables that a start adds to, what a migration drops or moves, and the search terms that are rebuilt. */
const CHANGED = [
  ...['schema_versions', 'site_values', 'limit_rules', 'jobs'],
  ...['deletions', 'newest_chirp_id', 'terms'],
]
/** What a migration adds to the details of a chirp's picture, as a row's text has it. */
const ADDED = '""type"": ""image"", '

/** A sum over every value of the tables that have any. */
async function sumsOf(sql: Sql, tables: Table[]): Promise<Map<Table, string>> {
  const sums = new Map<Table, string>()
  for (const table of tables.filter(({ name }) => !CHANGED.includes(name))) {
    const columns = table.columns.filter((it) => !CHANGED.includes(it.replaceAll('"', '')))
    const [row] = await sql.unsafe<{ sum: string | null }[]>(
      `select sum(hashtextextended(replace(row(${columns.join()})::text, '${ADDED}', ''), 0))::text from ${table.name}`,
    )
    if (row?.sum) sums.set(table, row.sum)
  }
  return sums
}

export async function formats(rig: Rig): Promise<void> {
  const folder = mkdtempSync(join(rig.folder, 'formats-'))
  const [old, file, restored] = [join(folder, 'a'), join(folder, 'backup'), join(folder, 'b')]
  await runChirpy(['seed', '--chirps', String(CHIRPS)], { DATA_DIR: old }, rig.checkout())
  await runChirpy(['backup', file], { DATA_DIR: old }, rig.checkout())
  const before = await inFolder(old, async (sql) => sumsOf(sql, await listTables(sql)))

  async function open(name: string, DATA_DIR: string, command?: string[]) {
    const startedAt = performance.now()
    if (command) await runChirpy(command, { DATA_DIR })
    const server = await startChirpy({ DATA_DIR })
    await send(`${server.url}/api/chirps?limit=1`)
    const answering = secondsSince(startedAt)
    return inFolder(DATA_DIR, async (sql) => {
      while ((await sql`select from jobs where not repeats`).count > 0) {
        if (performance.now() - startedAt > PATIENCE_MS) throw new Error('Its jobs did not end')
        await sleep(20)
      }
      const row = { From: name, 'First answer': answering, Indexed: secondsSince(startedAt) }
      deepStrictEqual(await sumsOf(sql, [...before.keys()]), before)
      return row
    }).finally(() => server.stop())
  }
  printTable(`What ${rig.commit} stored, with every value as it was`, [
    await open('Its data folder', old),
    await open('Its backup', restored, ['restore', file]),
  ])
  rmSync(folder, { recursive: true })
}
