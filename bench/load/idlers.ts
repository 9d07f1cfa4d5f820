// A program: holds connections that send nothing, or a byte a second, and reopens any that close.
import { connect, type Socket } from 'node:net'

const [port = 0, count = 0, seconds = 0] = process.argv.slice(2).map(Number)
const kind = process.argv[5]
const OPENINGS: Partial<Record<string, string>> = {
  headers: 'GET /api/chirps HTTP/1.1\r\nHost: localhost\r\nX-Slow: ',
  body: 'POST /api/login HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000\r\n\r\n',
}
const opening = OPENINGS[kind ?? '']
const sockets: Socket[] = []

function open(place: number): void {
  const socket = (sockets[place] = connect(port, '127.0.0.1'))
  if (opening) socket.write(opening)
  socket
    .on('error', () => undefined)
    .on('close', () => open(place))
    .resume()
}

for (let place = 0; place < count; place++) open(place)
if (opening) {
  let next = 0
  setInterval(() => {
    for (let n = 0; n < count / 50; n++) sockets[next++ % count]?.write('a')
  }, 20)
}
setTimeout(() => process.exit(), seconds * 1000)
