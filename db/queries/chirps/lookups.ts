import type { Db } from '../../connection/handle.js'

export type Lookup<Row> = (db: Db, wanted: number[][]) => Promise<Row[]>

/**
 * A statement that looks up several things at once. `statement` is given a table named `wanted`,
 * of the integer `columns`, to select from.
 */
export function lookup<Row extends object>(
  columns: string[],
  statement: (wanted: string) => string,
): Lookup<Row> {
  const parameters = (type: string): string => columns.map((_, at) => `$${at + 1}::${type}`).join()
  const many = statement(`unnest(${parameters('text::bigint[]')}) wanted (${columns.join()})`)
  // Unpacking arrays takes Postgres as long as finding one chirp does.
  const one = statement(`(select ${parameters('bigint')}) wanted (${columns.join()})`)

  return async (db, wanted) => {
    const [first, second] = wanted
    if (!first) return []
    if (!second) return db.rows(one, first)
    return db.rows(
      many,
      // As text, since the driver would quote and escape each number.
      columns.map((_, at) => `{${wanted.map((values) => values[at]).join()}}`),
    )
  }
}
