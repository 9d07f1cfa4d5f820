import { setImmediate as afterPendingIo } from 'node:timers/promises'

const TURN_MS = 0.5

/** Calls `write` for each reader, and lets requests in between. Gives the milliseconds that the writes took. */
export async function fanOut<Reader>(
  readers: Reader[],
  write: (reader: Reader) => void,
  rest: () => Promise<unknown> = afterPendingIo,
): Promise<number> {
  let [spentMs, turnAt] = [0, performance.now()]
  for (const reader of readers) {
    write(reader)
    const turnMs = performance.now() - turnAt
    if (turnMs < TURN_MS) continue
    spentMs += turnMs
    await rest()
    turnAt = performance.now()
  }
  return spentMs + performance.now() - turnAt
}
