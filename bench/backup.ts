// Times `chirpy backup` and `chirpy restore` on generated data, and reads their peak memory.
// Usage: [PICTURES_MB=2048] node dist/bench/backup.js [CHIRPS...]
import { execFile } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { mkdtempSync, rmSync, statSync } from 'node:fs'
import { cpus, tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { wholeNumber } from '../cli/arguments.js'
import { withConnection } from '../db/bulk/loading.js'
import { startEmbedded } from '../db/embedded/server.js'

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

const picturesMb = Number(process.env.PICTURES_MB ?? 0)

/** Adds files of random bytes, which compress no better than pictures. Gives a digest of all that are there. */
async function pictureDigest(dataDir: string, addedMb: number): Promise<unknown> {
  const postgres = await startEmbedded({ dataDir })
  try {
    return await withConnection(postgres.url, async (sql) => {
      for (let id = 1; id <= addedMb; id++) {
        await sql`insert into media values (${id}, 1, null, now(), 1, 1, 1, false, false, ${id}, ${id}, '', '')`
        await sql`insert into files values (${id}, ${id}, ${randomBytes(2 ** 20)})`
      }
      return (await sql`select md5(string_agg(md5(content), '' order by path)) from files`)[0]
        ?.md5 as unknown
    })
  } finally {
    await postgres.stop()
  }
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
    const digest = await pictureDigest(join(folder, 'from'), picturesMb)
    const backup = await measure(folder, ['backup', 'file', '--data-dir', 'from'])
    const restore = await measure(folder, ['restore', 'file', '--data-dir', 'to'])
    if ((await pictureDigest(join(folder, 'to'), 0)) !== digest)
      throw new Error('The pictures differ')
    const { size } = statSync(join(folder, 'file'))
    printRow([chirps.toLocaleString('en'), megabytes(size), ...backup, ...restore])
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}
