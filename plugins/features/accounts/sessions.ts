import fastifyPlugin from 'fastify-plugin'
import type { Config } from '../../../config.js'
import type { Db } from '../../../db/connection/handle.js'
import { openSession, renewSession } from '../../../db/queries/accounts/sessions.js'
import {
  findAccountByEmail,
  findAccountByHandle,
  type Account,
} from '../../../db/queries/accounts/users.js'
import { bareHandle, emailKey } from '../../../model/accounts.js'
import { HANDLE_PATTERN } from '../../../model/bounds.js'
import type { Login } from '../../../model/users.js'
import type { Members } from '../../auth/members.js'
import { hashPassword, isLegacyHash } from '../../auth/passwords.js'
import { digest, randomToken } from '../../auth/secrets.js'
import type { Context } from '../context.js'
import { whyShutOut } from '../moderation/suspensions.js'
import { invalid, Refused, tokenEnded } from '../refused.js'
import { requireCode } from './authenticators.js'
import { requirePasswordLogin, tryPassword } from './password-attempts.js'

const MAX_USER_AGENT_LENGTH = 200
const incorrect = new Refused(
  'unauthenticated',
  'invalid_credentials',
  'Incorrect email or password',
)

interface Opening {
  code?: string
  /** Shortens the access token's life. */
  seconds?: number
  userAgent?: string
  strongerHash?: string
}

export interface Opened {
  account: Account
  token: string
  refreshToken: string
}

async function findByName(db: Db, name: string): Promise<Account | undefined> {
  const account = await findAccountByEmail(db, name)
  const isHandle = new RegExp(HANDLE_PATTERN).test(name.trim())
  return account ?? (isHandle ? findAccountByHandle(db, name.trim()) : undefined)
}

class Sessions {
  constructor(
    private readonly config: Config,
    private readonly members: Members,
  ) {}

  logIn(context: Context, login: Login, userAgent?: string): Promise<Opened> {
    const { db, admission } = context
    return admission.run('POST /api/login', async () => {
      requirePasswordLogin(this.config)
      const { email, handle, password } = login
      const name = email ?? handle
      if (name === undefined) throw invalid('email is required')
      // Failures by handle count apart from those by email, or a refusal would tell whose an email is.
      const account = await tryPassword(admission, bareHandle(emailKey(name)), password, () =>
        findByName(db, name),
      )
      if (!account?.password_hash) throw incorrect
      const strongerHash = isLegacyHash(account.password_hash)
        ? await hashPassword(password)
        : undefined
      return this.open(context, account, {
        code: login.code,
        seconds: login.expires_in_seconds,
        userAgent,
        strongerHash,
      })
    })
  }

  /** For someone who has shown who they are. It is the only way that a session begins. */
  async open(
    context: Context,
    account: Account,
    { code, seconds, userAgent = '', strongerHash }: Opening,
  ): Promise<Opened> {
    if (account.suspended_at) throw whyShutOut(account)
    await requireCode(context, account, code)

    const refreshToken = randomToken()
    const session = {
      user_id: account.id,
      token_hash: digest(refreshToken),
      user_agent: userAgent.slice(0, MAX_USER_AGENT_LENGTH),
    }
    const sessionId = await openSession(context.db, session, account.password_hash, strongerHash)
    if (sessionId === undefined) throw incorrect

    const signedIn = {
      userId: account.id,
      sessionId,
      sessionHash: session.token_hash,
      isChirpyRed: account.is_chirpy_red,
    }
    return { account, token: this.members.issue(signedIn, seconds), refreshToken }
  }

  /** Gives a new access token. */
  async renew(db: Db, refreshToken: string): Promise<string> {
    const signedIn = await renewSession(db, digest(refreshToken))
    if (!signedIn) throw tokenEnded
    return this.members.issue(signedIn)
  }
}

declare module 'fastify' {
  interface FastifyInstance {
    sessions: Sessions
  }
}

export default fastifyPlugin(
  async (app) => void app.decorate('sessions', new Sessions(app.config, app.members)),
  { name: 'sessions', dependencies: ['auth', 'admission'] },
)
