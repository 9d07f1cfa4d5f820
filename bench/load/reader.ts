// A program: a member who reads Home through a flood, whose own process the flood's makers cannot stall.
import { Callers, httpRequest, standBy } from './callers.js'

const [url = '', seconds, ...tokens] = process.argv.slice(2)
let turn = 0
// Several members take turns, so that none meets the default limits.
const read = () => httpRequest('GET /api/home?limit=20', { token: tokens[turn++ % tokens.length] })

// As an open page does, it has its six connections before the flood begins.
const page = new Callers(url, read, '127.0.0.3')
await page.open(6)
console.error('Ready')
const calls = await Promise.all([
  page.offer(10, Number(seconds)),
  standBy(url, read, 10, Number(seconds)),
])
console.log(JSON.stringify(calls))
