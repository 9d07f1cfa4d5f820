// Keeping uploads within the quotas, and within the disk.
import { createReadStream } from 'node:fs'
import type { FastifyInstance } from 'fastify'
import type { Db } from '../../db/connection/handle.js'
import { measureDisk, megabytes } from '../../db/disk.js'
import { PIECE_BYTES, piecePath } from '../../db/queries/media/files.js'
import { addMedia, claimSpace, measureMedia, type NewMedia } from '../../db/queries/media/media.js'
import type { Media, Storage } from '../../model/media.js'
import { phrase } from '../../model/words.js'
import { conflict } from '../http/errors/http-error.js'

const MB = 2 ** 20
/** They belong to no member, so this much of the site's quota is their bound. */
const PREVIEWS_SHARE = 0.1

const siteQuotaBytes = ({ config }: FastifyInstance): number => Math.floor(config.siteQuotaMb * MB)

export async function measureStorage(app: FastifyInstance, db: Db): Promise<Storage> {
  return { ...(await measureMedia(db)), quota_bytes: siteQuotaBytes(app) }
}

/** Whether the embedded database's disk can take `bytes`, and still leave room for logins and text. */
async function hasDiskRoom(app: FastifyInstance, bytes: number): Promise<boolean> {
  const { config, alerts, logFailure } = app
  if (config.given.includes('databaseUrl')) return true
  const { freeBytes, reserveBytes } = await measureDisk(config.dataDir)
  const hasRoom = freeBytes - bytes >= reserveBytes
  const details = `Uploads are refused, since only ${megabytes(freeBytes)} are free for ${config.dataDir}`
  // Until there is plenty, a small upload that fits says nothing of the next large one.
  if (!hasRoom) await alerts.raise('disk', details).catch(logFailure)
  else if (freeBytes > 2 * reserveBytes) await alerts.clear('disk').catch(logFailure)
  return hasRoom
}

export async function requireDiskRoom(app: FastifyInstance, bytes: number): Promise<void> {
  if (!(await hasDiskRoom(app, bytes)))
    throw conflict(
      'The site’s disk is nearly full, so it takes no uploads for now. Tell its operator',
      'site_quota_exceeded',
    )
}

/** False if there is no room for it. */
export async function storeForPreview(
  app: FastifyInstance,
  tx: Db,
  picture: NewMedia,
): Promise<boolean> {
  const hasRoom =
    (await hasDiskRoom(app, 0)) &&
    (await measureMedia(tx, 'previews')).bytes < PREVIEWS_SHARE * siteQuotaBytes(app) &&
    (await claimSpace(tx, 0, siteQuotaBytes(app) - 1))
  if (hasRoom) await claimSpace(tx, (await addMedia(tx, picture)).bytes, siteQuotaBytes(app))
  return hasRoom
}

/** The file at `path`, as the rows that keep it at `url`. */
export async function* piecesOf(path: string, url: string): AsyncGenerator<[string, Buffer]> {
  let piece = 0
  for await (const content of createReadStream(path, { highWaterMark: PIECE_BYTES }))
    yield [piecePath(url, piece++), content]
}

/** Within the member's quota, and the site's. */
export async function storeUpload(app: FastifyInstance, tx: Db, picture: NewMedia): Promise<Media> {
  const { memberQuotaMb } = app.config
  const { added, bytes } = await addMedia(tx, picture)
  const hasRoom = await claimSpace(tx, bytes, siteQuotaBytes(app))
  if (picture.owner_id && (await measureMedia(tx, picture.owner_id)).bytes > memberQuotaMb * MB) {
    throw conflict(
      phrase(
        'Your {size} MB for pictures, videos and documents has no room for that. Delete some chirps that have them',
        { size: memberQuotaMb },
      ),
      'quota_exceeded',
    )
  }
  if (hasRoom) return added
  app.warnings.report('The site’s space for pictures is full; raise SITE_QUOTA_MB')
  throw conflict('The site’s space for pictures is full. Tell its operator', 'site_quota_exceeded')
}
