import { findAccountBySubject, linkIdentity } from '../../db/queries/accounts/identities.js'
import { findClash } from '../../db/queries/accounts/names.js'
import {
  addOneTimeToken,
  findTokenHolder,
  removeOneTimeToken,
} from '../../db/queries/accounts/one-time-tokens.js'
import type { Account } from '../../db/queries/accounts/users.js'
import { writeValue } from '../../db/queries/site/values.js'
import { defaultHandle, isEmail, isReserved } from '../../model/accounts.js'
import { MAX_DISPLAY_NAME_LENGTH, MAX_EMAIL_LENGTH } from '../../model/bounds.js'
import { handleFromName } from '../../model/handles.js'
import { Link, SsoQuery, SsoReturn } from '../../model/security.js'
import { LoggedIn } from '../../model/users.js'
import type { Person } from '../../plugins/auth/claims.js'
import { answerSignOn, sendToProvider, signOnCookie } from '../../plugins/auth/cookies.js'
import { signOnFailed } from '../../plugins/auth/provider.js'
import { digest } from '../../plugins/auth/secrets.js'
import { conflict } from '../../plugins/http/errors/http-error.js'
import type { Context } from '../../plugins/operations/context.js'
import { httpOperation, operation } from '../../plugins/operations/operation.js'
import { registrationOf } from '../../plugins/site/settings.js'
import { admit } from './_joining.js'
import { beginSession } from './_sessions.js'
import {
  beginSignOn,
  findClaimable,
  identifyPerson,
  NO_EMAIL,
  refuseForClaim,
  sealPerson,
} from './_sign-on.js'

const emailTaken = conflict(
  'An account here already has that email. Log in to it as you did before, or ask this site’s operator for a link',
  'email_taken',
)
const proofRequired = conflict('Show that the account here is yours, to link it', 'proof_required')

async function admitPerson(
  context: Context,
  person: Person,
  invitationCode?: string,
): Promise<Account> {
  const { email = '', name = '', username = '' } = person
  if (!isEmail(email) || email.length > MAX_EMAIL_LENGTH)
    throw refuseForClaim(context.server, NO_EMAIL, 'sso_failed')
  const wanted = handleFromName(username) || handleFromName(name)
  const clash = await findClash(context.db, email, wanted)
  if (clash === 'email-taken' && person.isEmailVerified) throw emailTaken
  const newcomer = {
    email,
    handle: wanted && !clash && !isReserved(wanted) ? wanted : defaultHandle(),
    display_name: name.includes('@') ? '' : [...name].slice(0, MAX_DISPLAY_NAME_LENGTH).join(''),
    email_confirmed: person.isEmailVerified,
    is_newcomer: true,
  }
  return admit(context, newcomer, {
    invitationCode,
    isVouchedFor: context.server.site.settings.oidc_create_accounts,
    async alongside(tx, account) {
      if (!(await linkIdentity(tx, account.id, person))) throw signOnFailed
    },
  })
}

export const startSignOn = operation({
  method: 'POST',
  summary: 'Begin a single sign-on: sets a cookie, and says where to send the browser',
  access: 'anyone',
  public: true,
  workload: 'outbound',
  query: SsoQuery,
  reply: Link,
  run: ({ server }, { choose_account }) => beginSignOn(server, choose_account),
  respond: sendToProvider,
})

/** An account with an authenticator is refused at first, and comes again with its code. */
export const finishSignOn = httpOperation({
  method: 'PUT',
  summary: 'Finish a single sign-on, with the refresh token in a cookie',
  access: 'anyone',
  public: true,
  workload: 'outbound',
  deadlineSeconds: 30,
  body: SsoReturn,
  reply: LoggedIn,
  async serve(request, reply) {
    const { db, server, body } = request
    const secret = signOnCookie.read(request)
    const tokenHash = digest(`code ${secret}`)
    let account =
      secret === undefined ? undefined : await findTokenHolder(db, 'enter-code', tokenHash)
    if (!account) {
      const person = await identifyPerson(server, secret, body.query)
      account = await findAccountBySubject(db, person)
      if (body.to_link || (!account && (await findClaimable(db, person)))) {
        signOnCookie.set(reply, sealPerson(server, person))
        throw proofRequired
      }
      account ??= await admitPerson(request, person, body.invitation_code)
      if (account.has_authenticator) await addOneTimeToken(db, 'enter-code', tokenHash, account)
    }
    const loggedIn = await beginSession(request, account, { code: body.code })
    await removeOneTimeToken(db, tokenHash)
    await writeValue(db, 'sso_worked', registrationOf(server.site.settings))
    return answerSignOn(reply, loggedIn)
  },
})
