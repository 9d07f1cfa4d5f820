// Logging in by a mailed link, in place of a password.
import type { FastifyInstance } from 'fastify'
import { useOneTimeToken } from '../../../db/queries/accounts/one-time-tokens.js'
import { emailKey } from '../../../model/accounts.js'
import type { LinkLogin } from '../../../model/security.js'
import { digest } from '../../auth/secrets.js'
import type { Context } from '../context.js'
import { checkEmail } from '../input.js'
import { denied } from '../refused.js'
import { deadLink } from './recovery.js'
import type { Opened } from './sessions.js'

function requireOn({ site }: FastifyInstance): void {
  if (!site.settings.login_links)
    throw denied('This site mails no links to log in', 'login_links_off')
}

/** The job looks the account up, so neither the answer nor its timing says whether there is one. */
export async function askForLoginLink(
  app: FastifyInstance,
  { db, admission }: Context,
  email: string,
): Promise<void> {
  checkEmail(email)
  requireOn(app)
  await admission.spend('event:reset-asked', `login ${emailKey(email)}`)
  await app.mail.queueOrRefuse(db, { kind: 'login', email })
}

/** The link is used up only if a session begins, so it outlasts being asked for a code. */
export function logInByLink(
  app: FastifyInstance,
  { db, admission }: Context,
  { token, code }: LinkLogin,
  userAgent?: string,
): Promise<Opened> {
  requireOn(app)
  return db.transaction(async (tx) => {
    const account = await useOneTimeToken(tx, 'login', digest(token))
    if (!account) throw deadLink
    return app.sessions.open({ db: tx, admission }, account, { code, userAgent })
  })
}
