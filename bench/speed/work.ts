import { CHIRPS_A_REPOST, READERS } from '../../db/seed/crowd.js'
import { CROWD_SIZE, VOCABULARY_SIZE, wordOfRank } from '../../db/seed/index.js'
import type { LimitRule } from '../../model/limits.js'
import { luaList, type Load } from '../load/wrk.js'
import { OPERATOR, send, startChirpy, type ProgramOptions, type Server } from '../rig.js'

export type Work = Omit<Load, 'url'>

export const isChosen = (name: string): boolean =>
  new RegExp(process.env.BENCH_WORK ?? '').test(name)

export const POSTERS = 200
/** Long enough for a server to have let go of what it no longer needs. */
export const IDLE_MS = 30_000

/** In Lua. Reposts have the ids between. */
export const anyId = (chirps: number): string =>
  `(function (n) return n + math.floor((n - 1) / ${CHIRPS_A_REPOST}) end)(math.random(${chirps}))`

const ofAnyChirp = (chirps: number, suffix: string): Work => ({
  request: `return wrk.format('GET', '/api/chirps/' .. ${anyId(chirps)} .. '${suffix}')`,
})

export const getOne = (chirps: number): Work => ofAnyChirp(chirps, '')

export const like = (tokens: string[], chirps: number): Work => ({
  setup: `tokens = ${luaList(tokens)}`,
  request: `
    return wrk.format('PUT', '/api/chirps/' .. ${anyId(chirps)} .. '/like',
      { Authorization = 'Bearer ' .. tokens[math.random(#tokens)] })`,
})

export const getPage: Work = {
  request: `return wrk.format('GET', '/api/chirps?sort=desc&limit=20&author_id=' .. math.random(${CROWD_SIZE}))`,
}

const words = (from: number, to: number): string =>
  luaList(Array.from({ length: to - from + 1 }, (_, offset) => wordOfRank(from + offset)))

/** Ten words, by one of `POSTERS`. Chirpy goes by the token, and the baselines by `author_id`. */
export const post = (tokens: string[]): Work => ({
  setup: `tokens = ${luaList(tokens)} words = ${words(1, 1000)}`,
  request: `
    local author, text = math.random(#tokens), {}
    for at = 1, 10 do text[at] = words[math.random(#words)] end
    local headers = { ['Content-Type'] = 'application/json', Authorization = 'Bearer ' .. tokens[author] }
    return wrk.format('POST', '/api/chirps', headers,
      '{"author_id":' .. author .. ',"body":"' .. table.concat(text, ' ') .. '"}')`,
})

/** By one of the 50 members who follow so many. `path` is Lua. */
export const timeline = (
  tokens: string[],
  following: 5 | 1000,
  path = `'/api/timeline?limit=20'`,
): Work => ({
  setup: `tokens = ${luaList(tokens.slice(0, READERS).filter((_, at) => at % 2 === (following === 5 ? 0 : 1)))}`,
  request: `return wrk.format('GET', ${path}, { Authorization = 'Bearer ' .. tokens[math.random(#tokens)] })`,
})

export const profile: Work = {
  request: `return wrk.format('GET', '/api/users/' .. math.random(${CROWD_SIZE}))`,
}

export const thread = (chirps: number): Work => ofAnyChirp(chirps, '/replies')

export const WORD_RANKS = {
  common: [1, 20],
  middling: [200, 400],
  rare: [VOCABULARY_SIZE - 500, VOCABULARY_SIZE],
} as const

export const search = ([from, to]: readonly [number, number], terms = 1): Work => ({
  setup: `words = ${words(from, to)}`,
  request: `
    local query = {}
    for at = 1, ${terms} do query[at] = words[math.random(#words)]:gsub('#', '%%23') end
    return wrk.format('GET', '/api/search?limit=20&q=' .. table.concat(query, '+'))`,
})

export function putRule({ url }: Server, { name, ...settings }: LimitRule): Promise<unknown> {
  const request = {
    method: 'PUT',
    headers: { authorization: OPERATOR },
    body: JSON.stringify(settings),
  }
  return send(`${url}/admin/api/limits/${name}`, request)
}

/** Chirpy as shipped, with every default rule evaluated but too high to refuse. */
export async function startUnhindered(
  settings: Record<string, string>,
  options?: ProgramOptions,
): Promise<Server> {
  const server = await startChirpy(settings, options)
  const headers = { authorization: OPERATOR }
  for (const rule of await send<LimitRule[]>(`${server.url}/admin/api/limits`, { headers })) {
    const most = rule.algorithm === 'sliding-log' ? 10_000 : 1e9
    const raised = {
      limit: most,
      burst: rule.burst && most,
      premium_limit: rule.premium_limit && most,
    }
    await putRule(server, { ...rule, ...raised })
  }
  return server
}
