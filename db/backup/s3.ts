// Any store that speaks Amazon's S3 protocol. A file goes up and comes down a part at a time.
import { hash } from 'node:crypto'
import type { AWSHeaders, ListObject, S3mini, UploadPart } from 's3mini'
import { clientAt, locate, type Bucket, type Location } from './s3-location.js'
import { isFinal, PART_BYTES } from './s3-requests.js'
import type { Listing, Store } from './store.js'
import { eachInParallel } from './streams.js'

/** A bucket with Object Lock takes no upload without one. */
const checksumOf = (body: Buffer): object => ({ 'content-md5': hash('md5', body, 'base64') })

/** All but the last are full, and the last is empty only if it is the first. */
async function* inParts(content: AsyncIterable<Buffer>): AsyncGenerator<[Buffer, isLast: boolean]> {
  let [held, size]: [Buffer[], number] = [[], 0]
  for await (const chunk of content) {
    held.push(chunk)
    for (size += chunk.length; size > PART_BYTES; size -= PART_BYTES) {
      const joined = Buffer.concat(held)
      held = [joined.subarray(PART_BYTES)]
      yield [joined.subarray(0, PART_BYTES), false]
    }
  }
  yield [Buffer.concat(held), true]
}

export class S3Store implements Store {
  readonly place: string
  #location?: Promise<Location>

  constructor(
    private readonly bucket: Bucket,
    private readonly signal?: AbortSignal,
  ) {
    this.place = bucket.url
  }

  async list(folder = ''): Promise<Listing> {
    const [s3, prefix] = await this.#open(folder && `${folder}/`)
    const found = (await s3.listObjects('/', prefix, undefined, { delimiter: '/' })) ?? []
    return new Map(
      found
        .filter(({ Key }) => !Key.endsWith('/'))
        .map(({ Key, Size, ETag, LastModified }) => [
          Key.slice(prefix.length),
          `${Size} ${ETag} ${LastModified.toJSON()}`,
        ]),
    )
  }

  async *read(name: string): AsyncGenerator<Buffer> {
    const [s3, key] = await this.#open(name)
    for (let [at, size] = [0, 1]; at < size; at += PART_BYTES) {
      const response = await s3.getObjectRaw(key, false, at, at + PART_BYTES)
      size = Number(response.headers.get('content-range')?.split('/')[1] ?? 0)
      const body = Buffer.from(await response.arrayBuffer())
      // In small pieces, since decrypting one holds up everything else.
      for (let from = 0; from < body.length; from += 65_536)
        yield body.subarray(from, from + 65_536)
    }
  }

  /** s3mini's `putAnyObject` would hold five parts in memory at once. */
  async write(name: string, content: AsyncIterable<Buffer>): Promise<void> {
    const [s3, key] = await this.#open(name)
    const parts: UploadPart[] = []
    let upload = ''
    try {
      for await (const [body, isLast] of inParts(content)) {
        const checksum = checksumOf(body) as AWSHeaders
        if (isLast && !upload)
          return void (await s3.putObject(key, body, undefined, undefined, checksum))
        upload ||= await s3.getMultipartUploadId(key)
        parts.push(
          await s3.uploadPart(key, upload, body, parts.length + 1, {}, undefined, checksum),
        )
      }
      await s3.completeMultipartUpload(key, upload, parts)
    } catch (error) {
      // A store charges for the parts of an unfinished upload, and lists none of them.
      const [tidying] = await this.#open(name, AbortSignal.timeout(5000))
      if (upload) await tidying.abortMultipartUpload(key, upload).catch(() => undefined)
      throw error
    }
  }

  async remove(name: string): Promise<void> {
    const [s3, key] = await this.#open(name)
    await s3.deleteObject(key)
  }

  /** Backblaze, and any bucket with versioning, only hides what is removed or replaced, and goes on charging for it. */
  async purge(isOurs: (name: string) => boolean): Promise<void> {
    const [s3, prefix] = await this.#open('')
    // The store may have no versions, the key no right to them, or a version a lock that has yet to end.
    const unlessRefused = (error: unknown): undefined => {
      if (!isFinal(error)) throw error
    }
    const versions =
      (await s3.listObjects('/', prefix, undefined, { versions: true }).catch(unlessRefused)) ?? []
    const old = versions.filter(
      (it) =>
        (it.IsLatest === false || it.IsDeleteMarker) &&
        it.VersionId &&
        isOurs(it.Key.slice(prefix.length)),
    )
    const locked = new Set<string>()
    async function erase({ Key: key, VersionId: versionId }: ListObject): Promise<void> {
      if (!(await s3.deleteObject({ key, versionId }).catch(unlessRefused))) locked.add(key)
    }
    const contents = old.filter((it) => !it.IsDeleteMarker)
    await eachInParallel(contents, erase)
    // Without its marker, a version that is still locked would show again.
    const markers = old.filter((it) => it.IsDeleteMarker && !locked.has(it.Key))
    await eachInParallel(markers, erase)
  }

  /** A client, and the key of that name. */
  async #open(name: string, signal = this.signal): Promise<[S3mini, string]> {
    const location = await (this.#location ??= locate(this.bucket, this.signal))
    return [await clientAt(this.bucket, location, signal), location.prefix + name]
  }
}
