import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { tmpdir } from 'node:os'
import { findProgram } from '#support/programs.js'
import { freePort } from '#support/waiting.js'

const { path, skip } = findProgram('redis-server', 'valkey-server')

/** For tap's test options: `t.test('…', { skip: skipWithoutRedis }, …)`. */
export const skipWithoutRedis = skip

/**
 * Starts a Redis that saves nothing, and stops it when test `t` ends. `stop` and `start` keep the
 * port. `freeze` leaves connections open and unanswered until `thaw`.
 */
export async function startRedis(t, extraArguments = []) {
  const port = await freePort()
  const settings = ['--port', `${port}`, '--bind', '127.0.0.1', '--save', '', '--dir', tmpdir()]
  let server
  const kill = () => server.kill('SIGKILL')

  async function start() {
    server = spawn(path, [...settings, ...extraArguments], { stdio: ['ignore', 'pipe', 'ignore'] })
    process.once('exit', kill)
    let output = ''
    await new Promise((resolve, reject) => {
      server.once('error', reject)
      server.once('exit', () => reject(new Error(`Redis did not start:\n${output}`)))
      server.stdout.on('data', (text) => {
        output += text
        if (output.includes('Ready to accept connections')) resolve()
      })
    })
  }

  async function stop() {
    process.off('exit', kill)
    if (server.exitCode !== null || server.signalCode !== null) return
    kill()
    await once(server, 'exit')
  }

  await start()
  t.teardown(stop)
  return {
    url: `redis://127.0.0.1:${port}`,
    start,
    stop,
    freeze: () => server.kill('SIGSTOP'),
    thaw: () => server.kill('SIGCONT'),
  }
}
