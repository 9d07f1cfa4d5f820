// Test files take `t` from here, so that several can share one warm process: most of a short file's
// time would otherwise go on loading and compiling the server. Run alone, a file gets tap's root.
import { pathToFileURL } from 'node:url'
import root from 'tap'

let t = root
export { t as default }

/** Runs a file as a test of its own, after those already included. */
export const include = (path) =>
  root.test(path, { timeout: 600_000 }, async (own) => {
    t = own
    await import(pathToFileURL(path))
  })
