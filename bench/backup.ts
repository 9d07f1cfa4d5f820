// Times `chirpy backup` and `chirpy restore` on generated data, and reads their peak memory.
// Usage: node dist/bench/backup.js [CHIRPS...]
import { execFile } from 'node:child_process'
import { mkdtempSync, rmSync, statSync } from 'node:fs'
import { cpus, tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { wholeNumber } from '../cli/arguments.js'

const main = fileURLToPath(new URL('../cli/main.js', import.meta.url))
const reportPeak = `process.on('exit', () => console.log(process.resourceUsage().maxRSS))`
const given = process.argv.slice(2).map(wholeNumber())
const sizes = given.length > 0 ? given : [100_000, 1_000_000]

/** Runs the command away from any .env or DATABASE_URL. Its time includes starting Postgres. */
async function measure(folder: string, args: string[]): Promise<string[]> {
  const started = performance.now()
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--import', `data:text/javascript,${reportPeak}`, main, ...args],
    { cwd: folder, env: {} },
  )
  const seconds = (performance.now() - started) / 1000
  const peakKibibytes = Number(stdout.trim().split('\n').at(-1))
  return [`${seconds.toFixed(1)} s`, megabytes(peakKibibytes * 1024)]
}

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(0)} MB`
const printRow = (cells: string[]): void => console.log(`| ${cells.join(' | ')} |`)

console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}, embedded Postgres\n`)
const headings = ['Chirps', 'File', 'Backup', 'Peak memory', 'Restore', 'Peak memory']
printRow(headings)
printRow(headings.map(() => '---'))
for (const chirps of sizes) {
  const folder = mkdtempSync(join(tmpdir(), 'chirpy-bench-'))
  try {
    await measure(folder, ['seed', '--chirps', String(chirps), '--data-dir', 'from'])
    const backup = await measure(folder, ['backup', 'file', '--data-dir', 'from'])
    const restore = await measure(folder, ['restore', 'file', '--data-dir', 'to'])
    const { size } = statSync(join(folder, 'file'))
    printRow([chirps.toLocaleString('en'), megabytes(size), ...backup, ...restore])
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}
