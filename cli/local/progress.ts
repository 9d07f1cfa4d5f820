import type { OnProgress } from '../../model/progress.js'

const REDRAW_MS = 100
const LOG_MS = 2000
const CLEAR_LINE = '\r\x1b[K'

/** Shows `work`'s progress on stderr: one changing line on a terminal, an occasional one in a log. */
export async function withProgress<Result>(
  work: (onProgress: OnProgress) => Promise<Result>,
): Promise<Result> {
  const { stderr } = process
  let shown = { step: '', at: 0 }
  try {
    return await work(({ step, done = 0, total }) => {
      const at = performance.now()
      if (step === shown.step && at - shown.at < (stderr.isTTY ? REDRAW_MS : LOG_MS)) return
      shown = { step, at }
      const line = total ? `${step}: ${Math.floor((100 * done) / total)}%` : step
      stderr.write(stderr.isTTY ? CLEAR_LINE + line : `${line}\n`)
    })
  } finally {
    if (stderr.isTTY) stderr.write(CLEAR_LINE)
  }
}
