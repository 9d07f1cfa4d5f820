// A program: holds connections that send a body at a byte a second, and reopens any that close.
import type { Socket } from 'node:net'
import { dial } from './callers.js'

const [url = '', ...rest] = process.argv.slice(2)
const [count = 0, seconds = 0] = rest.map(Number)
const sockets: Socket[] = []

function open(place: number): void {
  const socket = (sockets[place] = dial(url))
  socket.write('POST /api/login HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000\r\n\r\n')
  socket.on('close', () => open(place)).resume()
}

for (let place = 0; place < count; place++) open(place)
let next = 0
setInterval(() => {
  for (let n = 0; n < count / 50; n++) sockets[next++ % count]?.write('a')
}, 20)
setTimeout(() => process.exit(), seconds * 1000)
