// A program: holds a stream open for each token that it is sent, as a member's browser does.
// Asked again, it reports how many chirps each has had.
import { once } from 'node:events'
import { connect } from 'node:net'
import { httpRequest } from './callers.js'

const [{ port, tokens }] = (await once(process, 'message')) as [{ port: number; tokens: string[] }]
const counts = tokens.map(() => 0)

for (const [at, token] of tokens.entries()) {
  const socket = connect(port, '127.0.0.1').setEncoding('latin1')
  socket.write(httpRequest('GET /api/stream?edits=true&notifications=true', { token }))
  await once(socket, 'data')
  socket.on(
    'data',
    (text: string) => (counts[at] = (counts[at] ?? 0) + text.split('event: chirp').length - 1),
  )
}
process.on('message', () => process.send?.(counts)).on('disconnect', () => process.exit())
process.send?.(counts)
