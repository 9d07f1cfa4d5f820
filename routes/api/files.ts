import { stat } from 'node:fs/promises'
import { listChirpsWithFiles } from '../../db/queries/chirps/kept.js'
import { newFileName } from '../../db/queries/media/files.js'
import { tidyFileName } from '../../model/documents.js'
import { ChirpFile, DOCUMENT_ENDING, FileUpload, MEDIA_PATH } from '../../model/media.js'
import { HttpError } from '../../plugins/http/errors/http-error.js'
import { operation } from '../../plugins/operations/operation.js'
import { piecesOf, storeUpload } from '../../plugins/pictures/storage.js'
import { ofSiteOrGroup } from './_audiences.js'
import { uploadPicture } from './media.js'

const NO_DETAILS = {
  width: 0,
  height: 0,
  animated: false,
  alt_text: '',
  blurhash: '',
  is_avatar: false,
}

/** It is stored as it came. */
export const uploadDocument = operation({
  method: 'POST',
  summary: 'Upload a file of any kind, to attach to a chirp as a download within a day',
  access: 'member',
  upload: true,
  sharesLimitsWith: uploadPicture,
  body: FileUpload,
  status: 201,
  reply: ChirpFile,
  async run({ db, member, upload, server }, given) {
    const name = tidyFileName(given.name || upload.name)
    if (!upload.head) throw new HttpError(415, 'unsupported_file', 'That file is empty')
    const url = MEDIA_PATH + newFileName() + DOCUMENT_ENDING
    const { size } = await stat(upload.path)
    const document = { ...NO_DETAILS, owner_id: member.id, name, url, preview_url: url }
    const { id } = await db.transaction((tx) =>
      storeUpload(server, tx, { ...document, files: piecesOf(upload.path, url) }),
    )
    return { id, name, size, url }
  },
})

export const postedDocuments = ofSiteOrGroup(
  'The chirps that have documents, in a group or else site-wide',
  listChirpsWithFiles,
)
