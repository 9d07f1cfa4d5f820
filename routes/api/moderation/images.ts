import { removeImage } from '../../../db/queries/media/images.js'
import { takingDown } from './_acting.js'

export const takeDownImage = takingDown(
  'image',
  async (tx, id) => (await removeImage(tx, id)) && { isPrivate: false },
)
