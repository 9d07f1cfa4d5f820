import { describeMedia, listPostedMedia } from '../../db/queries/chirps/pictures.js'
import { PostedMedia } from '../../model/chirps.js'
import { IdParams } from '../../model/common.js'
import { Media, MediaChanges, MediaUpload } from '../../model/media.js'
import { isVideo } from '../../model/picture-kinds.js'
import { asActor } from '../../model/viewer.js'
import { found } from '../../plugins/http/errors/http-error.js'
import { tidy } from '../../plugins/operations/input.js'
import { list, operation } from '../../plugins/operations/operation.js'
import { storeUpload } from '../../plugins/pictures/storage.js'
import { storeVideo } from '../../plugins/pictures/video.js'

export const uploadPicture = operation({
  method: 'POST',
  summary: 'Upload a picture or a video, to attach to a chirp within a day',
  access: 'member',
  upload: true,
  takesVideo: true,
  body: MediaUpload,
  status: 201,
  reply: Media,
  async run(context, { alt_text = '' }) {
    const { db, member, upload, server } = context
    if (isVideo(upload.head)) return storeVideo(context, tidy(alt_text))
    const made = await server.pictures.make(member.id, upload, 'chirp')
    return db.transaction((tx) => storeUpload(server, tx, { ...made, alt_text: tidy(alt_text) }))
  },
})

export const describePicture = operation({
  method: 'PUT',
  summary: 'Change the description of one’s picture or video',
  access: 'member',
  params: IdParams,
  body: MediaChanges,
  reply: Media,
  run: async ({ db, member }, { id, alt_text }) =>
    found('Picture not found', await describeMedia(db, asActor(member), id, tidy(alt_text))),
})

export const postedPictures = list({
  summary: 'The pictures and videos in chirps',
  access: 'anyone',
  item: PostedMedia,
  sort: 'desc',
  etag: true,
  run: ({ db, viewer }, { range }) => listPostedMedia(db, viewer, range),
})
