// Where the bytes of uploads are kept. A file goes when its row in `media` does.
import { randomBytes } from 'node:crypto'
import { and, eq, sql, type Column, type SQL } from 'drizzle-orm'
import { isDocumentFile, isPrivateFile, isVideoFile } from '../../../model/media.js'
import { SERVER, STRANGER } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { files, media } from '../../schema/index.js'
import { holds, visibleChirps } from '../chirps/sources.js'
import { maySeeMember, viewerSql } from '../visibility.js'

/** Files are read in parts, so that a slow reader holds little. Divisible by 3, for base64. */
export const PART_BYTES = 255 * 1024

export interface Part {
  /** Of the whole file. */
  size: number
  /** A document's. */
  name: string | null
  content: Buffer
}

/** A document or a video takes a row for each piece, so that nothing holds the whole of it: no statement, and no line of a backup. */
export const PIECE_BYTES = 4 * PART_BYTES
export const piecePath = (path: string, piece: number): string =>
  piece ? `${path}#${piece}` : path

/** Pictures are fetched without a token. For a private one, its signed address stands for a reader. */
function isShown(path: string): SQL {
  const anyone = viewerSql(isPrivateFile(path) ? SERVER : STRANGER)
  return sql`case when ${media.chirp_id} is null then ${maySeeMember(anyone, media.owner_id)} else ${holds(visibleChirps(anyone), media.chirp_id)} end`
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

/** Gives all the files of a picture or document the name `to`, in place of `from`. */
export async function renameFiles(tx: Db, id: number, from: string, to: string): Promise<void> {
  const renamed = (path: Column): SQL => sql`replace(${path}, ${from}, ${to})`
  await tx
    .update(files)
    .set({ path: renamed(files.path) })
    .where(eq(files.media_id, id))
  await tx
    .update(media)
    .set({ url: renamed(media.url), preview_url: renamed(media.preview_url) })
    .where(eq(media.id, id))
  await tx.announce('files')
}

/** A video's `bytes` include its still's. */
const VIDEO_SIZE = sql<number>`${media.bytes} - coalesce((select octet_length(still.content) from ${files} still where still.path = ${media.preview_url}), 0)`

/** It reads at most `length` bytes, and stops at the end of a piece. For an export, a file is its owner's whoever may see its chirp. */
export async function readPart(
  db: Db,
  path: string,
  offset: number,
  { length = PART_BYTES, ownerId }: { length?: number; ownerId?: number },
): Promise<Part | undefined> {
  const sizeOfPieces = isVideoFile(path) ? VIDEO_SIZE : isDocumentFile(path) && media.bytes
  const piece = sizeOfPieces ? Math.floor(offset / PIECE_BYTES) : 0
  const start = offset - piece * PIECE_BYTES + 1
  const isAllowed = ownerId ? eq(media.owner_id, ownerId) : isShown(path)
  const [part] = await db
    .select({
      size: sizeOfPieces || sql<number>`octet_length(${files.content})`,
      name: media.name,
      content: sql<Buffer>`substring(${files.content} from ${start}::int for ${length}::int)`,
    })
    .from(files)
    .innerJoin(media, eq(media.id, files.media_id))
    .where(and(eq(files.path, piecePath(path, piece)), isAllowed))
  return part
}
