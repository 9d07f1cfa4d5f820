import type { FastifyInstance } from 'fastify'
import { LRUCache } from 'lru-cache'
import type { Db } from '../../db/connection/handle.js'
import { useApiToken } from '../../db/queries/accounts/api-tokens.js'
import {
  findStanding,
  SESSION_DAYS,
  type SignedIn,
  type TokenSession,
} from '../../db/queries/accounts/sessions.js'
import { ID_TEXT } from '../../model/bounds.js'
import { covers, type Grant } from '../../model/scopes.js'
import { API_TOKEN_PREFIX, digest } from './secrets.js'

export interface Member {
  id: number
  isChirpyRed: boolean
  /** These two are known only of an access token, once it is confirmed. */
  isModerator?: boolean
  isAdmin?: boolean
  /** `session` for an access token; an API token is `read` or `write`. */
  scope: 'session' | 'read' | 'write'
  /** For a token that an app holds. */
  appScopes?: string[] | null
  /** An API token that may not reach groups and conversations. */
  isConfined?: boolean
  /** For an access token. */
  session?: TokenSession
}

/** Only an app's token is held to scopes of this kind. */
export const isGranted = ({ appScopes }: Member, grant: Grant): boolean =>
  !appScopes || covers(appScopes, grant)

interface Claims {
  sub: string
  exp: number
  sid?: number
  tag?: string
  red?: boolean
}

interface Known {
  member: Member
  expiresAt: number
  /** What the database last said of it, and until when that is trusted, by `performance.now()`. */
  stands: boolean
  confirmedUntil: number
}

export const ISSUER = 'chirpy'
const ACCESS_TOKEN_SECONDS = 3600
const TAG_LENGTH = 16
const MAX_KNOWN_TOKENS = 10_000
const CONFIRMED_MS = 60_000
/** While changes made through other replicas go unheard. */
const CONFIRMED_UNHEARD_MS = 500

/**
 * Who a bearer token belongs to. A signature says who it was issued to, and the database whether
 * it still stands; both answers are kept, until news comes of a change to that account.
 */
export class Members {
  readonly #known = new LRUCache<string, Known>({ max: MAX_KNOWN_TOKENS })
  #changesHeard = 0

  constructor(private readonly app: FastifyInstance) {
    app.database.changes.on('account', (id) => {
      this.#changesHeard++
      for (const known of this.#known.values()) {
        if (id === undefined || known.member.id === id) known.confirmedUntil = 0
      }
    })
  }

  issue(signedIn: SignedIn, seconds?: number): string {
    const { userId, sessionId: sid, sessionHash, isChirpyRed: red } = signedIn
    const iat = Math.floor(Date.now() / 1000)
    const exp = iat + Math.min(seconds || ACCESS_TOKEN_SECONDS, ACCESS_TOKEN_SECONDS)
    const tag = sessionHash.slice(0, TAG_LENGTH)
    return this.app.jwt.sign({ iss: ISSUER, sub: String(userId), iat, exp, sid, tag, red })
  }

  /** The same token, good for as long as its session is. */
  prolong(token: string): string {
    const exp = Math.floor(Date.now() / 1000) + SESSION_DAYS * 86_400
    return this.app.jwt.sign({ ...this.app.jwt.verify<Claims>(token), exp })
  }

  /** Never asks the database, so an API token is not recognised before its first use. */
  recognise(token: string): Member | undefined {
    const known = this.#known.get(token) ?? this.#readSignature(token)
    if (!known || known.expiresAt <= Date.now()) return undefined
    return known.stands || known.confirmedUntil <= performance.now() ? known.member : undefined
  }

  /** The token's holder, or null if it is dead, provided that the database has lately said which. */
  confirmed(token: string): Member | null | undefined {
    const known = this.#known.get(token)
    if (!known || known.confirmedUntil <= performance.now()) return undefined
    return known.stands ? known.member : null
  }

  /** Asks the database whether the token stands. `claimed` is what `recognise` made of it. */
  async confirm(db: Db, token: string, claimed: Member | undefined): Promise<Member | undefined> {
    const changesHeard = this.#changesHeard
    let member: Member | undefined
    if (token.startsWith(API_TOKEN_PREFIX)) {
      member = await useApiToken(db, digest(token))
      if (member) this.#remember(token, member, Infinity)
    } else if (claimed?.session) {
      const standing = await findStanding(db, claimed.session)
      member = standing && { ...claimed, ...standing }
    }

    const known = this.#known.get(token)
    if (known) {
      const trustMs = this.app.database.changes.listening ? CONFIRMED_MS : CONFIRMED_UNHEARD_MS
      known.stands = member !== undefined
      known.member = member ?? known.member
      // An answer that crossed with a change may already be stale, so the next request asks again.
      known.confirmedUntil = changesHeard === this.#changesHeard ? performance.now() + trustMs : 0
    }
    return member
  }

  #readSignature(token: string): Known | undefined {
    if (!token.includes('.')) return undefined
    const { stackTraceLimit } = Error
    Error.stackTraceLimit = 0
    try {
      const { sub, exp, sid, tag, red = false } = this.app.jwt.verify<Claims>(token)
      if (!ID_TEXT.test(sub) || !sid || !tag) return undefined
      const session = { userId: Number(sub), sessionId: sid, sessionTag: tag }
      const member: Member = { id: Number(sub), isChirpyRed: red, scope: 'session', session }
      return this.#remember(token, member, exp * 1000)
    } catch {
      return undefined
    } finally {
      Error.stackTraceLimit = stackTraceLimit
    }
  }

  #remember(token: string, member: Member, expiresAt: number): Known {
    const known = { member, expiresAt, stands: true, confirmedUntil: 0 }
    this.#known.set(token, known)
    return known
  }
}
