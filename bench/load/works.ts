// The requests that wrk makes, in Lua.
import { CHIRPS_A_REPOST, CROWD_SIZE, READERS, wordOfRank } from '../../db/seed/index.js'
import type { Load } from './wrk.js'

export type Work = Omit<Load, 'url'>

const luaList = (items: string[]): string => `{${items.map((it) => JSON.stringify(it)).join()}}`
const words = (from: number, to: number): string =>
  luaList(Array.from({ length: to - from + 1 }, (_, offset) => wordOfRank(from + offset)))

/** `path` is Lua. With `tokens`, each request carries one of them. */
export const ask = (path: string, tokens: string[] = [], method = 'GET'): Work => ({
  setup: `tokens = ${luaList(tokens)}`,
  request: `return wrk.format('${method}', ${path}, { Authorization = #tokens > 0 and 'Bearer ' .. tokens[math.random(#tokens)] or nil })`,
})

/** One of the newest `among`. Reposts have the ids between those of chirps. */
export const anyChirp = (chirps: number, among = chirps): string =>
  `'/api/chirps/' .. (function (n) return n + math.floor((n - 1) / ${CHIRPS_A_REPOST}) end)(math.random(${chirps - among + 1}, ${chirps}))`
export const ANY_AUTHOR = `'/api/chirps?sort=desc&limit=20&author_id=' .. math.random(${CROWD_SIZE})`
export const HOME = `'/api/home?limit=20'`
export const older = (path: string, chirps: number): string =>
  `${path} .. '&max_id=' .. math.random(${Math.ceil(chirps / 10)}, ${chirps})`

/** Of the first members' tokens, those of the ones who follow so many. */
export const following = (count: 5 | 1000, tokens: string[]): string[] =>
  tokens.slice(0, READERS).filter((_, at) => at % 2 === (count === 5 ? 0 : 1))

/** Ten words, with a key as the client sends it. Chirpy goes by the token, and the baselines by `author_id`. */
export const post = (tokens: string[]): Work => ({
  setup: `tokens = ${luaList(tokens)} words = ${words(1, 1000)}`,
  request: `
    local author, text = math.random(#tokens), {}
    for at = 1, 10 do text[at] = words[math.random(#words)] end
    local headers = { ['Content-Type'] = 'application/json', Authorization = 'Bearer ' .. tokens[author] }
    headers['Idempotency-Key'] = string.format('%012x-%012x-%010x', math.random(2^48), math.random(2^48), math.random(2^40))
    return wrk.format('POST', '/api/chirps', headers,
      '{"author_id":' .. author .. ',"body":"' .. table.concat(text, ' ') .. '"}')`,
})

/** For words of these ranks, where 1 is the commonest. */
export const search = (from: number, to: number, terms = 1): Work => ({
  setup: `words = ${words(from, to)}`,
  request: `
    local query = {}
    for at = 1, ${terms} do query[at] = words[math.random(#words)] end
    return wrk.format('GET', '/api/search?limit=20&q=' .. table.concat(query, '+'))`,
})
