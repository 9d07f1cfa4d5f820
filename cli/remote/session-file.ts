import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import type { Credentials } from '../../client/index.js'
import { codeOf, messageOf, Problem } from '../../model/problem.js'

export interface SavedSession extends Credentials {
  /** The server that issued the tokens, and the only one they are sent to. */
  server: string
}

const MAX_SERVERS = 20

/** One session for each server, the latest login first. */
export function readSessions(path: string): SavedSession[] {
  let sessions: unknown
  try {
    sessions = JSON.parse(readFileSync(path, 'utf8').trim() || '[]')
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return []
    // A parser's message would quote the tokens.
    if (!(error instanceof SyntaxError)) throw unusable(path, error)
  }
  if (Array.isArray(sessions) && sessions.every(isSession)) return sessions
  throw new Problem(`The session file ${path} is damaged; delete it and log in again`)
}

/** Replaces the file in one step, with one that only its owner can read. */
export function writeSessions(path: string, sessions: SavedSession[]): void {
  const draft = `${path}.${crypto.randomUUID()}`
  try {
    if (sessions.length === 0) return rmSync(path, { force: true })
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 })
    const text = `${JSON.stringify(sessions.slice(0, MAX_SERVERS), null, 2)}\n`
    writeFileSync(draft, text, { mode: 0o600, flag: 'wx' })
    renameSync(draft, path)
  } catch (error) {
    throw unusable(path, error)
  }
}

function isSession(value: unknown): value is SavedSession {
  const { server, token, refreshToken } = (value ?? {}) as Record<string, unknown>
  const isToken = (it: unknown) => typeof it === 'string' && /^[!-~]+$/.test(it)
  return typeof server === 'string' && isToken(token) && isToken(refreshToken)
}

function unusable(path: string, error: unknown): Problem {
  return new Problem(`Cannot use the session file ${path}: ${messageOf(error)}`)
}
