// An earlier commit, built apart and given the working tree's data.
import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync } from 'node:fs'
import { join } from 'node:path'
import type { TransactionSql } from 'postgres'
import { listSequences, listTableNames, listTables } from '../../db/bulk/catalog.js'
import { copyInto, settle, withConnection, withoutIndexes } from '../../db/bulk/loading.js'
import { MILLION, startChirpy, type Rig } from '../rig.js'

const hashOf = ({ commit }: Rig): string =>
  execFileSync('git', ['rev-parse', '--short', `${commit}^{commit}`], { encoding: 'utf8' }).trim()

export function buildCommit(rig: Rig): string {
  const checkout = join(rig.folder, `commit-${hashOf(rig)}`)
  if (existsSync(join(checkout, 'dist/.built'))) return checkout
  mkdirSync(checkout, { recursive: true })
  const input = execFileSync('git', ['archive', hashOf(rig)], { maxBuffer: 2 ** 28 })
  execFileSync('tar', ['-x', '-C', checkout], { input })
  execFileSync(process.execPath, ['scripts/ready.js'], { cwd: checkout, stdio: 'inherit' })
  return checkout
}

/** The million chirps in the commit's own schema: every table and column of them that it has. */
export function databaseOfCommit(rig: Rig): Promise<string> {
  return rig.copyOf(hashOf(rig), async (DATABASE_URL) => {
    await (await startChirpy({ DATABASE_URL }, { checkout: buildCommit(rig) })).stop()
    const sourceUrl = await rig.database(MILLION)
    await withConnection(sourceUrl, (source) =>
      withConnection(DATABASE_URL, async (target) => {
        const present = [...(await listTableNames(source)), ...(await listSequences(source))]
        const isEmpty = async (sql: typeof source | TransactionSql, name: string) =>
          (await sql`select from ${sql(name)} limit 1`).count === 0
        await target.begin(async (tx) => {
          await withoutIndexes(
            tx,
            () => undefined,
            async () => {
              for (const table of await listTables(tx)) {
                if (!present.includes(table.name) || (await isEmpty(source, table.name))) continue
                if (!(await isEmpty(tx, table.name))) continue
                const rows = source`copy ${source(table.name)} (${source(table.columns)}) to stdout`
                await copyInto(tx, table, await rows.readable())
              }
            },
          )
          for (const name of await listSequences(tx)) {
            if (!present.includes(name)) continue
            const [last] = await source<
              { id: number }[]
            >`select last_value as id from ${source(name)}`
            await tx`select setval(${name}, ${last?.id ?? 1})`
          }
        })
        await settle(target, () => undefined)
      }),
    )
  })
}
