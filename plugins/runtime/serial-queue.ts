import { setTimeout as sleep } from 'node:timers/promises'

type SerialQueue = <Result>(work: () => Result | Promise<Result>) => Promise<Result>

/** Runs work one piece at a time, in the order given, resting between. Its callers bound the queue. */
export function serialQueue(restMs = 0): SerialQueue {
  let tail: Promise<unknown> = Promise.resolve()
  return (work) => {
    const result = tail.then(work)
    tail = result.catch(() => undefined).then(() => (restMs > 0 ? sleep(restMs) : undefined))
    return result
  }
}
