import type { TransactionSql } from 'postgres'
import { countRows, type Manifest } from '../../model/backup-manifest.js'
import { codeOf } from '../../model/problem.js'
import type { OnProgress } from '../../model/progress.js'
import { listSequences, listTableNames, listTables, type Table } from '../bulk/catalog.js'
import {
  claimEmpty,
  copyInto,
  requireEmpty,
  requireNoServer,
  settle,
  withConnection,
  withoutIndexes,
} from '../bulk/loading.js'
import { migrateTo } from '../migrate.js'
import { STANDING } from '../queries/site/live.js'
import { damaged } from './envelope.js'
import { withPictures, type Lack } from './pictures.js'
import type { Backup } from './reading.js'

/** Postgres's classes of error for a bad value, a broken constraint and an exceeded limit. */
const BAD_DATA = /^(22|23|54)/

interface RestoreOptions {
  onProgress?: OnProgress
  /** A `copy` sends nothing out. A `rollback` is not migrated, and stands as the database that it replaces did. */
  as?: 'copy' | 'site' | 'rollback'
  /** Lets it replace a database that has members. */
  replace?: boolean
}

/** In one transaction: makes the schema that the backup was taken from, loads it, and upgrades. It lists the pictures that it had to do without. */
export function restore(
  url: string,
  backup: Backup,
  { onProgress = () => undefined, as = 'copy', replace = false }: RestoreOptions = {},
): Promise<string[]> {
  const { schema, created_at } = backup.manifest
  return withConnection(url, async (sql) => {
    const lacking = await sql.begin(async (tx) => {
      // Takes the migration lock and refuses a newer database, but migrates nothing.
      await migrateTo(tx, 0)
      if (!replace) await requireEmpty(tx, ', or add --replace')
      // A server would go on signing with the secret that this replaces. It is asked before the
      // tables are locked, which could deadlock with that server's own work.
      await requireNoServer(url)
      if (!replace) await claimEmpty(tx)
      const standing = {
        site: () => [],
        copy: () => [{ name: 'copy_of', value: created_at }],
        rollback: () => tx.unsafe(`select name, value from site_values where ${STANDING}`),
      }
      const values = [...(await standing[as]())]
      await dropSchema(tx)
      await migrateTo(tx, schema)
      await requireSameShape(tx, backup.manifest)
      const lacking: Lack[] = []
      await withoutIndexes(tx, onProgress, () => load(tx, backup, lacking, onProgress)).catch(
        blameRows,
      )
      if (as !== 'rollback') await migrateTo(tx)
      await tx.unsafe(`delete from site_values where ${STANDING}`)
      if (values.length > 0) await tx`insert into site_values ${tx(values)}`
      return Promise.all(lacking.map((lack) => describeLack(tx, lack)))
    })
    await settle(sql, onProgress)
    return lacking
  })
}

/** Postgres's own message would quote the value, which may be a secret. */
function blameRows(error: unknown): never {
  const code = codeOf(error) ?? ''
  throw BAD_DATA.test(code) ? damaged(`Postgres refuses its rows with error ${code}`) : error
}

async function describeLack(tx: TransactionSql, { table, mediaId, path }: Lack): Promise<string> {
  if (table === 'evidence') return `${path}, as a report kept it`
  const [found] = await tx<{ name?: string; chirp_id?: number; handle?: string }[]>`
    select name, chirp_id, handle from media left join users on users.id = owner_id where media.id = ${mediaId}`
  const { name, chirp_id, handle } = found ?? {}
  return [path, name, chirp_id && `in chirp ${chirp_id}`, handle && `from @${handle}`]
    .filter(Boolean)
    .join(', ')
}

async function dropSchema(tx: TransactionSql): Promise<void> {
  // Tables of these names in a database that Chirpy never set up are someone else's.
  const { count } = await tx`delete from schema_versions`
  if (count > 0) await tx`drop table ${tx(await listTableNames(tx))}`
}

/** After this, every name that the file gives is known to be one of the schema's own. */
async function requireSameShape(tx: TransactionSql, manifest: Manifest): Promise<void> {
  const shape = (tables: Table[], sequences: string[]): string =>
    [...tables.map(({ name, columns }) => `${name}(${columns.toSorted().join()})`), ...sequences]
      .sort()
      .join()
  const sequences = manifest.sequences.map(({ name }) => name)
  if (shape(manifest.tables, sequences) !== shape(await listTables(tx), await listSequences(tx))) {
    throw damaged(`its tables are not those of schema ${manifest.schema}`)
  }
}

async function load(
  tx: TransactionSql,
  { manifest, rows, readPicture }: Backup,
  lacking: Lack[],
  onProgress: OnProgress,
): Promise<void> {
  const total = countRows(manifest)
  async function* take(count: number): AsyncGenerator<Buffer> {
    for await (const chunk of rows.take(count)) {
      onProgress({ step: 'Restoring', done: rows.count - 1, total })
      yield chunk
    }
  }

  for (const table of manifest.tables) {
    // A migration may have put rows there, which the backup holds too.
    await tx`truncate ${tx(table.name)}`
    const text = take(table.rows)
    const whole = readPicture ? withPictures(table, text, readPicture, lacking) : text
    const loaded = await copyInto(tx, table, whole)
    const lacked = lacking.filter((it) => it.table === table.name).length
    if (loaded + lacked !== table.rows) throw damaged(`${table.name} lacks rows`)
  }
  if (!(await rows.isAtEnd())) throw damaged('it goes on after the last table')
  // These were made in this transaction, so a rollback takes their values with it.
  for (const { name, last_value, is_called } of manifest.sequences) {
    await tx`select setval(${name}, ${last_value}::text::bigint, ${is_called})`
  }
}
