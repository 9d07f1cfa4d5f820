import { Type, type Static } from 'typebox'
import { MAX_ALT_TEXT_LENGTH, MAX_DOCUMENTS, MAX_PICTURES } from './bounds.js'
import { Described, Id, Integer, Text, TextUpTo } from './common.js'

/** Marks a field of a reply as the path of a stored file. Only such a field is signed, if its address must expire. */
export const STORED_FILE = { 'x-stored-file': true }

const Path = (description: string) =>
  Type.String({ ...STORED_FILE, description: `${description}, as a path on this server` })

export const OptionalPath = Type.Unsafe<string | null>({
  ...STORED_FILE,
  type: ['string', 'null'],
  description: 'A path on this server',
})

export const Media = Type.Object({
  id: Id,
  type: Type.Unsafe<'image' | 'video'>({ type: 'string', enum: ['image', 'video'] }),
  url: Path('The whole picture or video'),
  preview_url: Path('A smaller picture, which never moves'),
  width: Type.Integer(),
  height: Type.Integer(),
  alt_text: Type.String(),
  blurhash: Type.String(),
  animated: Type.Boolean(),
})
export type Media = Static<typeof Media>

export const MediaIds = Type.Array(Id, {
  maxItems: MAX_PICTURES,
  uniqueItems: true,
  description: 'One’s own uploads, in order',
})

export const ChirpFile = Type.Object({
  id: Id,
  name: Type.String(),
  size: Integer('In bytes'),
  url: Path('Its download'),
})
export type ChirpFile = Static<typeof ChirpFile>

export const FileIds = Type.Array(Id, {
  maxItems: MAX_DOCUMENTS,
  uniqueItems: true,
  description: 'One’s own documents, in order',
})

export const FileUpload = Type.Object({
  file: Type.String({ format: 'binary' }),
  name: Type.Optional(Text('In place of the file’s own')),
})

const AltText = TextUpTo(MAX_ALT_TEXT_LENGTH)
export const MediaChanges = Type.Object({ alt_text: AltText })

export const AvatarUpload = Type.Object({
  file: Type.String({ contentMediaType: 'image/*', format: 'binary' }),
})
export const MediaUpload = Type.Object({
  file: Type.String({ format: 'binary', description: 'A picture, or an MP4, MOV or WebM video' }),
  thumbnail: Type.Optional(Type.String({ format: 'binary', description: 'A video’s still' })),
  alt_text: Type.Optional(AltText),
})

export const Storage = Described('The space that the site’s pictures, videos and documents take', {
  pictures: Type.Integer(),
  bytes: Type.Integer(),
  quota_bytes: Type.Integer(),
})
export type Storage = Static<typeof Storage>

export const MEDIA_PATH = '/media/'

const CONTENT_TYPES: Record<string, string> = {
  jpg: 'image/jpeg',
  mp4: 'video/mp4',
  webm: 'video/webm',
}

/** Of a stored file, by its name or path. */
export const contentTypeOf = (name: string): string =>
  CONTENT_TYPES[name.slice(name.lastIndexOf('.') + 1)] ?? 'image/webp'

export const VIDEO_ENDING = /\.(?:mp4|webm)$/
export const isVideoFile = (path: string): boolean => VIDEO_ENDING.test(path)

/** In the name of a picture's file, it marks one that is served only at an address that expires. */
export const PRIVATE_MARK = '-private'
export const isPrivateFile = (path: string): boolean => path.includes(PRIVATE_MARK)

/** A document's file is named so, whatever it is. */
export const DOCUMENT_ENDING = '.download'
export const isDocumentFile = (path: string): boolean => path.endsWith(DOCUMENT_ENDING)

export const FILE_NAME = `[0-9a-f]{32}(?:${PRIVATE_MARK})?(?:-small)?(?:\\.jpg|\\.webp|\\.mp4|\\.webm|\\${DOCUMENT_ENDING})`
