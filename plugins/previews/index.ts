// The job that fetches a link's preview.
import { rm, writeFile } from 'node:fs/promises'
import { promisify } from 'node:util'
import { brotliDecompress, constants, unzip } from 'node:zlib'
import type { FastifyInstance } from 'fastify'
import {
  addressOf,
  isGroupPreview,
  isPreviewWanted,
  orderPreview,
  PREVIEW_JOB,
  savePreview,
  type PreviewOrder,
} from '../../db/queries/chirps/cards.js'
import { lockedTransaction } from '../../db/queries/locks.js'
import type { NewMedia } from '../../db/queries/media/media.js'
import { HEAD_BYTES } from '../../model/picture-kinds.js'
import { HttpError } from '../http/errors/http-error.js'
import { newUploadPath } from '../http/media/uploads.js'
import { CallFailed } from '../outbound/addresses.js'
import { escapeBytes, type Answer, type Call } from '../outbound/client.js'
import { storeForPreview } from '../pictures/storage.js'
import { plugin } from '../runtime/plugin.js'
import { serialQueue } from '../runtime/serial-queue.js'
import { readPage, type Page } from './page.js'

const MAX_PAGE_BYTES = 2 * 2 ** 20
const MAX_PICTURE_BYTES = 8 * 2 ** 20
const MAX_REFRESHES = 3
const MAX_RETRIES = 4
/** A preview that comes later is of little use, and would keep its place in the queue. */
const MAX_WAIT_MS = 3_600_000

/** No gate covers these, so they are decoded one at a time. */
const decoding = serialQueue()

/** Some servers compress though they were not asked to. Empty if it is damaged, or opens out too far. */
async function contentOf({ body, headers }: Answer): Promise<Buffer> {
  const encoding = headers['content-encoding'] ?? ''
  if (!/gzip|deflate|br/i.test(encoding)) return body
  const maxOutputLength = 4 * MAX_PAGE_BYTES
  const opening = /br/i.test(encoding)
    ? promisify(brotliDecompress)(body, { maxOutputLength })
    : promisify(unzip)(body, { maxOutputLength, finishFlush: constants.Z_SYNC_FLUSH })
  return (await opening.catch(() => Buffer.alloc(0))).subarray(0, MAX_PAGE_BYTES)
}

/** Each address that a refresh leads to is a call of its own, and so is judged as the first was. */
async function fetchPage(
  { outbound }: FastifyInstance,
  address: string,
  call: Pick<Call, 'failures' | 'signal'>,
): Promise<Page | undefined> {
  const headers = { accept: 'text/html, application/xhtml+xml', 'accept-encoding': 'identity' }
  for (let refreshes = 0; refreshes <= MAX_REFRESHES; refreshes++) {
    const answer = await outbound.call(address, { ...call, headers, maxBytes: MAX_PAGE_BYTES })
    const { 'content-type': type = 'text/html', refresh = '' } = answer.headers
    if (answer.status !== 200 || !/html/i.test(type)) break
    const content = await contentOf(answer)
    const page = await readPage(content, type, answer.url, escapeBytes(String(refresh)))
    if (!(page instanceof URL)) return page
    address = page.href
  }
  return undefined
}

/** Undefined if it cannot be had. The card then goes without. */
async function fetchPicture(
  { outbound, pictures }: FastifyInstance,
  url: string,
  isPrivate: boolean,
  signal: AbortSignal,
): Promise<NewMedia | undefined> {
  const path = newUploadPath()
  try {
    const headers = { accept: 'image/jpeg, image/png, image/webp, image/*' }
    const call = { headers, maxBytes: MAX_PICTURE_BYTES, signal }
    const { status, body, isCut } = await outbound.call(url, call)
    if (status !== 200 || isCut) return undefined
    await writeFile(path, body, { flag: 'wx', mode: 0o600 })
    const upload = { path, head: body.toString('latin1', 0, HEAD_BYTES), name: '' }
    return await decoding(() => pictures.make(null, upload, 'card', isPrivate))
  } catch (error) {
    if (error instanceof CallFailed || error instanceof HttpError) return undefined
    throw error
  } finally {
    await rm(path, { force: true })
  }
}

async function preview(
  app: FastifyInstance,
  order: PreviewOrder,
  signal: AbortSignal,
): Promise<void> {
  const { url, failures = 0 } = order
  const { db } = app.database
  if (!(await isPreviewWanted(db, url)) || !app.site.settings.link_previews) return
  const page = await fetchPage(app, addressOf(url), { failures, signal }).catch(
    async (error: unknown) => {
      if (!(error instanceof CallFailed)) throw error
      const { retryInMs = Infinity } = error
      if (failures < MAX_RETRIES && retryInMs <= MAX_WAIT_MS)
        await orderPreview(db, { ...order, failures: failures + 1 }, retryInMs)
    },
  )
  if (!page) return

  const { title, description, imageUrl } = page
  const picture = imageUrl && (await fetchPicture(app, imageUrl, isGroupPreview(url), signal))
  signal.throwIfAborted()
  await lockedTransaction(db, async (tx) => {
    if (!(await isPreviewWanted(tx, url))) return
    const isKept = picture && (await storeForPreview(app, tx, { ...picture, link: url }))
    await savePreview(tx, { url, title, description, image_url: isKept ? picture.url : null })
  })
}

export default plugin('previews', ['jobs', 'outbound', 'site', 'pictures'], async (app) => {
  app.jobs.define<PreviewOrder>({
    name: PREVIEW_JOB,
    title: 'Fetching a link’s preview',
    sendsOut: true,
    slots: 6,
    slotsALane: 2,
    attempts: 3,
    deadlineMs: 5 * 60_000,
    run: (order, signal) => preview(app, order, signal),
  })
})
