import { openSession } from '../../db/queries/accounts/sessions.js'
import { noteSeen, type Account } from '../../db/queries/accounts/users.js'
import type { LoggedIn } from '../../model/users.js'
import { phrase } from '../../model/words.js'
import { digest, randomToken } from '../../plugins/auth/secrets.js'
import { denied, HttpError } from '../../plugins/http/errors/http-error.js'
import type { Context } from '../../plugins/operations/context.js'
import { spendCode, WRONG_CODE } from './me/_codes.js'
import { siteTime, withReason } from './moderation/_acting.js'

const MAX_USER_AGENT_LENGTH = 200

export const incorrectLogin = new HttpError(
  401,
  'invalid_credentials',
  'Incorrect email or password',
)
const codeRequired = new HttpError(
  401,
  'code_required',
  'Enter the code from your authenticator app, or a recovery code',
)
const wrongCodeAtLogin = new HttpError(401, 'invalid_code', WRONG_CODE)

function whyShutOut(context: Context, account: Account): HttpError {
  const { has_left, suspended_until: until, suspension_reason: reason } = account
  if (has_left)
    return denied(
      'This account is marked as having left. The site’s operator can let you back in',
      'account_suspended',
    )
  const sentence = until
    ? phrase('This account is suspended until {time} ({city} time)', siteTime(context, until))
    : phrase('This account is suspended with no end date')
  return denied(withReason(sentence, { reason: reason ?? '' }), 'account_suspended')
}

interface Opening {
  code?: string
  /** Shortens the access token's life. */
  seconds?: number
  strongerHash?: string
}

/** For someone who has shown who they are. It is the only way that a session begins. */
export async function beginSession(
  context: Context,
  account: Account,
  { code, seconds, strongerHash }: Opening,
): Promise<LoggedIn> {
  if (account.suspended_at) throw whyShutOut(context, account)
  if (account.has_authenticator) {
    if (!code) throw codeRequired
    if (!(await spendCode(context, account, code))) throw wrongCodeAtLogin
  }
  const refresh_token = randomToken()
  const session = {
    user_id: account.id,
    token_hash: digest(refresh_token),
    user_agent: context.userAgent.slice(0, MAX_USER_AGENT_LENGTH),
  }
  const sessionId = await openSession(context.db, session, account.password_hash, strongerHash)
  if (sessionId === undefined) throw incorrectLogin
  const browser_language = context.browserLanguage ?? account.browser_language
  if (browser_language && browser_language !== account.browser_language)
    await noteSeen(context.db, account.id, browser_language)
  const token = context.server.members.issue(
    {
      userId: account.id,
      sessionId,
      sessionHash: session.token_hash,
      isChirpyRed: account.is_chirpy_red,
    },
    seconds,
  )
  return { ...account, browser_language, token, refresh_token }
}
