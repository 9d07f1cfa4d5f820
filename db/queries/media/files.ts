// Where pictures' bytes are kept. A file goes when its row in `media` does.
import { randomBytes } from 'node:crypto'
import { and, eq, sql, type SQL } from 'drizzle-orm'
import { isPrivateFile } from '../../../model/media.js'
import { SERVER, STRANGER } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { files, media } from '../../schema/index.js'
import { holds, maySeeMember, viewerSql, visibleChirps } from '../visibility.js'

/** Files are read in parts, so that a slow reader holds little. Divisible by 3, for base64. */
export const PART_BYTES = 255 * 1024

export interface Part {
  /** Of the whole file. */
  size: number
  content: Buffer
}

/** Pictures are fetched without a token. For a private one, its signed address stands for a reader. */
function isShown(path: string): SQL {
  const anyone = viewerSql(isPrivateFile(path) ? SERVER : STRANGER)
  return sql`(
    select case when ${media.chirp_id} is null then ${maySeeMember(anyone, media.owner_id)} else ${holds(visibleChirps(anyone), media.chirp_id)} end
    from ${media} where ${media.id} = ${files.media_id})`
}

/** It cannot be guessed. */
export const newFileName = (): string => randomBytes(16).toString('hex')

export async function storeFile(
  tx: Db,
  media_id: number,
  path: string,
  content: Buffer,
): Promise<void> {
  await tx.insert(files).values({ media_id, path, content })
}

export async function moveFile(tx: Db, from: string, path: string): Promise<void> {
  await tx.update(files).set({ path }).where(eq(files.path, from))
}

export async function readPart(db: Db, path: string, offset: number): Promise<Part | undefined> {
  const [part] = await db
    .select({
      size: sql<number>`octet_length(${files.content})`,
      content: sql<Buffer>`substring(${files.content} from ${offset + 1}::int for ${PART_BYTES}::int)`,
    })
    .from(files)
    .where(and(eq(files.path, path), isShown(path)))
  return part
}
