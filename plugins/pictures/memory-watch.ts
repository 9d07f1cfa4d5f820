// What a picture takes to decode cannot be told from its header, so its decoder is watched. Only Linux says.
import { readFileSync, writeFileSync } from 'node:fs'
import { setInterval } from 'node:timers/promises'

/** A decoder can touch about 10 MB in this time. */
const WATCH_MS = 10

/** Should memory run out all the same, the kernel ends this process before any other. */
export function offerToKernel(): void {
  try {
    writeFileSync('/proc/self/oom_score_adj', '1000')
  } catch {
    // Another system.
  }
}

/** Its own, without the programs and libraries that it shares. */
function megabytesOf(pid?: number): number {
  try {
    return Number(/RssAnon:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024
  } catch {
    return 0
  }
}

/** Resolves if the process outgrows `mostMb`, and rejects on `signal`. */
export async function outgrows(
  pid: number | undefined,
  mostMb: number,
  signal: AbortSignal,
): Promise<void> {
  for await (const watched of setInterval(WATCH_MS, pid, { signal }))
    if (megabytesOf(watched) > mostMb) return
}
