import { SIZES } from '../../machine.js'
import { CappedProcesses, type Overrun } from '../runtime/capped-processes.js'
import type { Answer } from './decoder-process.js'
import type { Order } from './encode.js'
import type { VideoOrder } from './rewrite-video.js'

/** Makes glibc reuse one picture's memory for the next, where fresh pages would take a third of the time. A small machine needs it back. */
const MALLOC = {
  MALLOC_ARENA_MAX: '1',
  MALLOC_MMAP_THRESHOLD_: String(SIZES.isSmall ? 2 ** 17 : 32 * 2 ** 20),
  MALLOC_TRIM_THRESHOLD_: String(SIZES.isSmall ? 2 ** 17 : 128 * 2 ** 20),
}

export class Decoders extends CappedProcesses<Order | VideoOrder, Answer<Order | VideoOrder>> {
  constructor(patienceMs = 30_000, idleMs = 20_000, mostMb = SIZES.decoderMb) {
    super('plugins/pictures/decoder-process.js', {
      patienceMs,
      mostMb,
      // HEIC's decoder never gives memory back, and storing a video needs it.
      idleMs: ({ kind }) => (kind === 'heic' || kind === 'video' ? 0 : idleMs),
      env: MALLOC,
    })
  }

  override run<To extends Order | VideoOrder>(order: To): Promise<Answer<To> | Overrun> {
    return super.run(order) as Promise<Answer<To> | Overrun>
  }
}
