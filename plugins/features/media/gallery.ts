import type { Db } from '../../../db/connection/handle.js'
import { addImage, removeImage } from '../../../db/queries/media/images.js'
import { MAX_URL_LENGTH } from '../../../model/bounds.js'
import type { Image, NewImage } from '../../../model/images.js'
import type { Context } from '../context.js'
import { required } from '../input.js'
import { denied, invalid, missing } from '../refused.js'

function webAddress(text: string): string {
  const url = URL.parse(text)
  if (!url || !/^https?:\/\//i.test(text.trim()) || url.href.length > MAX_URL_LENGTH) {
    throw invalid('url must be an http or https address', 'invalid_url')
  }
  if (url.username || url.password)
    throw invalid('url must not hold a name or password', 'invalid_url')
  return url.href
}

/** Without a `posterId`, the image is the operator's. */
export function addToGallery(
  { db, admission }: Context,
  image: NewImage,
  posterId?: number,
): Promise<Image> {
  return admission.run('POST /api/images.json', async () =>
    addImage(db, {
      poster_id: posterId,
      title: required('title', image.title),
      alt_text: required('alt_text', image.alt_text),
      url: webAddress(image.url),
    }),
  )
}

export async function removeFromGallery(db: Db, id: number, posterId: number): Promise<void> {
  const outcome = await removeImage(db, id, posterId)
  if (outcome === 'missing') throw missing('Image')
  if (outcome === 'not-poster') throw denied('Only its poster or the operator can remove an image')
}
