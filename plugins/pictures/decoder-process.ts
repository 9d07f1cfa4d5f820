// The program that `Decoders` starts.
import { answerOrders } from '../runtime/capped-child.js'
import type { Made, Order } from './encode.js'
import type { Rewritten, VideoFault, VideoOrder } from './rewrite-video.js'

export type Answer<To> = To extends VideoOrder
  ? Rewritten | VideoFault
  : Made | 'too-many-pixels' | 'damaged'

answerOrders(async (order: Order | VideoOrder): Promise<Answer<typeof order>> => {
  if (order.kind === 'video') return (await import('./rewrite-video.js')).rewriteVideo(order)
  const [{ make }, { TooManyPixels }] = await Promise.all([
    import('./encode.js'),
    import('./decode.js'),
  ])
  return make(order).catch((error) =>
    error instanceof TooManyPixels ? 'too-many-pixels' : 'damaged',
  )
})
