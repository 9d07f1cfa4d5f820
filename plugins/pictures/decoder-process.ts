// The program that `Decoders` starts. It ends when its parent disconnects or dies.
import { setPriority } from 'node:os'
import type { Made, Order } from './encode.js'
import { offerToKernel } from './memory-watch.js'

export type Answer = Made | 'too-many-pixels' | 'damaged'

// Requests come first. Threads take this from the one that starts them, so it is set before sharp loads.
setPriority(10)
offerToKernel()
const loading = Promise.all([import('./encode.js'), import('./decode.js')])

async function answer(order: Order): Promise<Answer> {
  const [{ make }, { TooManyPixels }] = await loading
  return make(order).catch((error) =>
    error instanceof TooManyPixels ? 'too-many-pixels' : 'damaged',
  )
}

// Pixels are outside V8's heap, which would let many pictures' worth pile up before it collected them.
const collect = (): void => globalThis.gc?.()

process.on(
  'message',
  (order: Order) => void answer(order).then((it) => process.send?.(it, collect)),
)
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'))
