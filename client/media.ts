import { UPLOAD_SECONDS } from '../model/bounds.js'
import type { PostedMedia } from '../model/chirps.js'
import type { ChirpFile, Media } from '../model/media.js'
import type { CallOptions } from './retrying-fetch.js'
import type { Call } from './transport.js'
import type { Lister, Method, Verbs } from './verbs.js'

export interface MediaApi {
  /** The pictures in chirps. */
  list: Lister<PostedMedia>
  /** Its id can then go in a chirp's `media_ids`. */
  upload: Method<{ file: Blob; alt_text?: string }, Media>
  /** For a document, whose id can then go in `file_ids`. A `File` has a name of its own. */
  uploadFile: Method<{ file: Blob; name?: string }, ChirpFile>
  describe: (id: number, altText: string, options?: CallOptions) => Promise<Media>
}

/** A call that sends a picture, and has as long as the server allows for that. */
export function withPicture(
  file: Blob,
  options?: CallOptions,
  fields: Partial<Record<string, string>> = {},
): Call {
  const body = new FormData()
  for (const [name, value] of Object.entries(fields)) if (value) body.set(name, value)
  body.set('file', file)
  // A repeat leaves at worst a spare upload, which is swept.
  return { timeout: UPLOAD_SECONDS * 1000, ...options, body, repeatable: true }
}

export const mediaApi = ({ json, page }: Verbs): MediaApi => ({
  list: (query, options) => page('/api/media', query, options),
  upload: ({ file, alt_text }, options) =>
    json('POST', '/api/media', withPicture(file, options, { alt_text })),
  uploadFile: ({ file, name = (file as { name?: string }).name }, options) =>
    json('POST', '/api/files', withPicture(file, options, { name })),
  describe: (id, alt_text, options) =>
    json('PUT', `/api/media/${id}`, { ...options, body: { alt_text } }),
})
