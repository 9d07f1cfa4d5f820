// Installs and builds, each only when out of date. It runs before any package is installed.
// With --package, npm is doing the installing, and the build needs its type declarations too.
import { spawnSync } from 'node:child_process'
import { statSync } from 'node:fs'
import { join } from 'node:path'
import { root, sourcePaths } from './sources.js'

const changedAt = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0

const KILLED = 128 + 9

function run(command) {
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: ['ignore', 2, 2] })
  if (status === null || status === KILLED)
    console.error('It was killed, perhaps for want of memory. See docs/deploy.md#with-512-mb')
  if (status !== 0) process.exit(status ?? 1)
}

const [major, minor] = process.versions.node.split('.').map(Number)
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`Chirpy needs Node 20.19 or later, and this is ${process.version}. Upgrade Node.`)
  process.exit(1)
}

const forPackage = process.argv.includes('--package')

if (!forPackage && changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  console.error('Installing packages…')
  run('npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error')
}

const built = forPackage ? 'dist/client/index.d.ts' : 'dist/.built'
const inputs = [...sourcePaths(), 'node_modules/.package-lock.json']
if (changedAt(built) < Math.max(...inputs.map(changedAt))) {
  console.error('Building…')
  run(forPackage ? 'npm run build' : 'node scripts/build.js')
  // This links Postgres's libraries, which a service's user would have no right to do. On a
  // platform that has no embedded Postgres it fails, and the server says so if it needs one.
  import('../dist/db/embedded/binaries.js').then((it) => it.findBinaries()).catch(() => undefined)
}
