// A program: for each token that it is sent, holds a stream open and asks what that prompts a
// browser on Home to ask. Each later message is answered with the totals so far.
import { once } from 'node:events'
import { Agent, get } from 'node:http'
import { dial, httpRequest } from './callers.js'

export interface Listening {
  url: string
  tokens: string[]
  newestId: number
  /** The last stream watches for news of this chirp. */
  watchedId: number
}

const GAP_MS = 2000
const [{ url, tokens, newestId, watchedId }] = (await once(process, 'message')) as [Listening]
const totals = { bytes: 0, answered: 0, open: 0, heardAt: 0 }
export type Totals = typeof totals

const agent = new Agent({ keepAlive: true, maxSockets: 64 })
/** Earlier releases send the unread count only if they are asked to. */
const STREAM = 'GET /api/stream?updates=true&notifications=true&all_kinds=true'
const PROMPTS = {
  '"timeline"': [`/api/home?limit=30&since_id=${newestId}`],
  '"rankings"': ['/api/tags', '/api/me/suggestions'],
  '"groups"': ['/api/groups?joined=true&limit=200'],
  '"conversations"': ['/api/conversations/unread'],
  '"notifications"': ['/api/home/marker'],
  '"removals"': ['/api/home/marker'],
}
/** An update's topics, unless more fields say what has happened to them. To parse it all would take a core. */
const UNEXPLAINED = /"stale":\[([^\]]*)\](?!,"chirps":\[\],)/g

/** Gives a way to prompt a request, which rests between one and the next as a page's does. */
function asker(path: string, token: string): () => void {
  let [isBusy, isWanted] = [false, false]
  const rest = () => setTimeout(() => ((isBusy = false), isWanted && ask()), GAP_MS)
  function ask(): void {
    isWanted = isBusy
    if (isBusy) return
    isBusy = true
    const headers = { authorization: `Bearer ${token}` }
    get(url + path, { agent, headers }, (response) => {
      totals.answered += Number(response.statusCode === 200)
      response.resume()
    })
      .on('error', () => undefined)
      .on('close', rest)
  }
  return ask
}

for (const token of tokens) {
  const prompts = Object.entries(PROMPTS).map(
    ([topic, paths]) => [topic, paths.map((path) => asker(path, token))] as const,
  )
  const isWatching = token === tokens.at(-1)
  const socket = dial(url).setEncoding('latin1')
  socket.write(httpRequest(STREAM, { token }))
  await once(socket, 'data')
  totals.open++
  socket.on('close', () => totals.open--)
  socket.on('data', (text: string) => {
    totals.bytes += text.length
    if (isWatching && text.includes(`{"id":${watchedId},`)) totals.heardAt ||= Date.now()
    for (const [, stale] of text.matchAll(UNEXPLAINED))
      for (const [topic, askers] of prompts)
        if (stale?.includes(topic)) askers.forEach((ask) => ask())
  })
}
process.on('message', () => process.send?.(totals)).on('disconnect', () => process.exit())
process.send?.(totals)
