import type { Algorithm } from '../types.js'
import { Bucket } from './bucket.js'
import { Concurrency } from './concurrency.js'
import type { Counter } from './counter.js'
import { FixedWindow } from './fixed-window.js'
import { SlidingLog } from './sliding-log.js'
import { SlidingWindow } from './sliding-window.js'

export const algorithms: Record<Algorithm, new () => Counter> = {
  'fixed-window': FixedWindow,
  'sliding-window': SlidingWindow,
  'sliding-log': SlidingLog,
  'token-bucket': Bucket,
  'leaky-bucket': Bucket,
  concurrency: Concurrency,
}
