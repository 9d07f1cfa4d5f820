import { once } from 'node:events'
import { connect, createServer } from 'node:net'

/** Writes `bytes` to a server. `closed` gives all that came back before it closed the connection. */
export async function openSocket(t, url, bytes) {
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => {})
  t.teardown(() => socket.destroy())
  await once(socket, 'connect')
  let received = ''
  socket.on('data', (chunk) => (received += chunk))
  socket.write(bytes)
  return { socket, closed: new Promise((resolve) => socket.on('close', () => resolve(received))) }
}

/** A way to a test database that can be cut, or frozen so that it takes bytes and answers nothing. */
export async function faultyLink(t, databaseUrl) {
  const target = new URL(databaseUrl)
  const sockets = new Set()
  let state = 'up'
  const server = createServer((near) => {
    if (state === 'cut') return near.destroy()
    const far = connect(`${target.searchParams.get('host')}/.s.PGSQL.5432`)
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from)
      from.on('data', (chunk) => to.write(chunk))
      from.on('error', () => {}).on('close', () => (sockets.delete(from), to.destroy()))
      if (state === 'frozen') from.pause()
    }
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const become = (next, method) => () => {
    state = next
    for (const socket of sockets) socket[method]()
  }
  const cut = become('cut', 'destroy')
  t.teardown(() => (cut(), server.close()))
  return {
    url: `postgres://chirpy@127.0.0.1:${server.address().port}${target.pathname}`,
    cut,
    freeze: become('frozen', 'pause'),
    mend: become('up', 'resume'),
  }
}
