import { Type, type Static } from 'typebox'
import { Check } from 'typebox/value'

const Name = Type.String({ pattern: '^[a-z_][a-z0-9_]{0,62}$' })
const Count = Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER })

/** The first line of a backup's content. Every later release must go on reading this shape. */
const Manifest = Type.Object({
  schema: Type.Integer({ minimum: 1 }),
  created_at: Type.String({ format: 'date-time' }),
  /** In format 2, the folder beside it that holds its pictures. */
  pictures: Type.Optional(Type.String({ pattern: '^pictures[\\w-]{0,40}$' })),
  tables: Type.Array(
    Type.Object({ name: Name, columns: Type.Array(Name, { maxItems: 1600 }), rows: Count }),
    { maxItems: 1000 },
  ),
  sequences: Type.Array(
    Type.Object({
      name: Name,
      last_value: Type.String({ pattern: '^[1-9][0-9]{0,17}$' }),
      /** False until the first id is drawn. */
      is_called: Type.Boolean(),
    }),
    { maxItems: 1000 },
  ),
})
export type Manifest = Static<typeof Manifest>

export function parseManifest(line: string): Manifest | undefined {
  try {
    const value: unknown = JSON.parse(line)
    return Check(Manifest, value) ? value : undefined
  } catch {
    return undefined
  }
}

/** The rows of one table, or of them all. */
export function countRows({ tables }: Manifest, table?: string): number {
  return tables.reduce((sum, { name, rows }) => sum + (name === (table ?? name) ? rows : 0), 0)
}
