// A data folder and a backup of a million chirps, written by `--commit` itself and opened by the working tree.
import { deepStrictEqual } from 'node:assert/strict'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { printTable } from '../figures.js'
import { inFolder, MILLION, runChirpy, send, startChirpy, type Rig } from '../rig.js'
import { buildCommit } from './commit.js'
import { fingerprint, listUnchanging, until } from './upgrade.js'

export async function formats(rig: Rig): Promise<void> {
  const checkout = buildCommit(rig)
  const place = (name: string): string => join(rig.folder, `format-${name}`)
  const [old, file, restored] = [place('old'), place('backup'), place('restored')]
  const clear = () =>
    [old, file, restored].map((it) => rmSync(it, { recursive: true, force: true }))
  clear()
  await runChirpy(['seed', '--chirps', String(MILLION), '--data-dir', old], checkout)
  await runChirpy(['backup', file, '--data-dir', old], checkout)
  const tables = await inFolder(old, listUnchanging)
  const before = await inFolder(old, (sql) => fingerprint(sql, tables))

  async function open(name: string, DATA_DIR: string, first?: () => Promise<unknown>) {
    const startedAt = performance.now()
    const elapsed = (): string => `${((performance.now() - startedAt) / 1000).toFixed(1)} s`
    await first?.()
    const server = await startChirpy({ DATA_DIR })
    await send(`${server.url}/api/chirps?limit=1`)
    const row = [name, elapsed()]
    await inFolder(DATA_DIR, async (sql) => {
      await until(() => sql`select from jobs where not repeats`, false)
      row.push(elapsed())
      deepStrictEqual(await fingerprint(sql, tables), before)
    })
    await server.stop()
    return row
  }
  printTable(
    `What ${rig.commit} stored, with every value as it was`,
    ['From', 'First answer', 'Indexing done'],
    [
      await open('Its data folder', old),
      await open('Its backup', restored, () =>
        runChirpy(['restore', file, '--data-dir', restored]),
      ),
    ],
  )
  clear()
}
