// Rebuilds and restarts `chirpy serve` whenever a source file changes.
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { watch } from 'node:fs'
import { root, sourceRoots } from './sources.js'

process.chdir(root)
let server
let debounce
let restarting = Promise.resolve()

async function restart() {
  if (server?.kill()) await once(server, 'exit')
  if (spawnSync(process.execPath, ['scripts/ready.js'], { stdio: 'inherit' }).status !== 0) return
  const command = ['--enable-source-maps', 'dist/cli/main.js', 'serve', ...process.argv.slice(2)]
  server = spawn(process.execPath, command, { stdio: 'inherit' })
}

function scheduleRestart() {
  clearTimeout(debounce)
  debounce = setTimeout(() => (restarting = restarting.then(restart)), 100)
}

for (const path of sourceRoots) watch(path, { recursive: true }, scheduleRestart)
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, async () => {
    if (server?.kill()) await once(server, 'exit')
    process.exit()
  })
}
scheduleRestart()
