import { setTimeout as sleep } from 'node:timers/promises'

const RETRY_MS = 250

/**
 * Returns a way to ask for `work`. Asks that come while it runs, or during the pause in milliseconds
 * that it returns, are all met by one more run. So is a failure.
 */
export function paced(work: () => Promise<number>, onError: (error: unknown) => void): () => void {
  let isAsked = false
  let isRunning = false
  async function run(): Promise<void> {
    isRunning = true
    while (isAsked) {
      isAsked = false
      const pauseMs = await work().catch((error: unknown) => {
        onError(error)
        isAsked = true
        return RETRY_MS
      })
      await sleep(pauseMs, null, { ref: false })
    }
    isRunning = false
  }
  return () => {
    isAsked = true
    if (!isRunning) void run()
  }
}
