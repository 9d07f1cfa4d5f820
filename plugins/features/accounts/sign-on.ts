import type { FastifyInstance } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import {
  findAccountBySubject,
  linkIdentity,
  unlinkIdentity,
} from '../../../db/queries/accounts/identities.js'
import { findClash } from '../../../db/queries/accounts/names.js'
import {
  addOneTimeToken,
  findTokenHolder,
  removeOneTimeToken,
  useOneTimeToken,
} from '../../../db/queries/accounts/one-time-tokens.js'
import type { Account } from '../../../db/queries/accounts/users.js'
import { writeValue } from '../../../db/queries/site/values.js'
import { defaultHandle, isEmail, isReserved } from '../../../model/accounts.js'
import { MAX_DISPLAY_NAME_LENGTH, MAX_EMAIL_LENGTH } from '../../../model/bounds.js'
import { handleFromName } from '../../../model/handles.js'
import type { SsoReturn } from '../../../model/security.js'
import type { Proof } from '../../../model/users.js'
import { isAtDomain, type Person } from '../../auth/claims.js'
import { Provider, signOnFailed } from '../../auth/provider.js'
import { digest, randomToken } from '../../auth/secrets.js'
import type { Context, MemberContext } from '../context.js'
import { conflict, denied, missing, type Refused } from '../refused.js'
import { registrationOf } from '../site/settings.js'
import { asOwner } from './ownership.js'
import { proveOwner, usesPassword } from './password-attempts.js'
import type { Opened } from './sessions.js'

declare module 'fastify' {
  interface FastifyInstance {
    signOn: SignOn
  }
}

/** The browser keeps `secret`, and goes to `url`. */
interface Departure {
  secret: string
  url: string
}

const emailTaken = conflict(
  'An account here already has that email. Log in to it with its password, and link it in Settings',
  'email_taken',
)

const NO_EMAIL = {
  fault: 'The sign-on provider gave no email',
  remedy: 'have it send the email claim',
}
const NO_VERDICT = {
  fault: 'The sign-on provider does not say whether an email is verified',
  remedy: 'have it send email_verified or xms_edov, or set OIDC_TRUST_EMAILS=true',
}

const handleFor = ({ username = '', name = '' }: Person): string =>
  handleFromName(username) || handleFromName(name)

/** Single sign-on. An account is found by its issuer and subject alone. */
class SignOn {
  readonly #provider: Provider

  constructor(private readonly app: FastifyInstance) {
    this.#provider = new Provider(app)
  }

  async begin(chooseAccount = false): Promise<Departure> {
    if (!this.app.config.oidcIssuer) throw missing('Single sign-on was')
    const secret = randomToken()
    return { secret, url: await this.#provider.addressFor(secret, chooseAccount) }
  }

  /** An account with an authenticator is refused at first, and comes again with its code. */
  async finish(
    context: Context,
    secret: string | undefined,
    { query, code, invitation_code }: SsoReturn,
    userAgent?: string,
  ): Promise<Opened> {
    const { db } = context
    const tokenHash = digest(`code ${secret}`)
    let account =
      secret === undefined ? undefined : await findTokenHolder(db, 'enter-code', tokenHash)
    if (!account) {
      const person = await this.#identify(secret, query)
      account =
        (await findAccountBySubject(db, person)) ??
        (await this.#admit(context, person, invitation_code))
      if (account.has_authenticator) await addOneTimeToken(db, 'enter-code', tokenHash, account)
    }
    const opened = await this.app.sessions.open(context, account, { code, userAgent })
    await removeOneTimeToken(db, tokenHash)
    await writeValue(db, 'sso_worked', registrationOf(this.app.config))
    return opened
  }

  async beginLink(context: MemberContext, { password }: Proof): Promise<Departure> {
    const account = await proveOwner(context, this.app.config, password)
    const departure = await this.begin(true)
    await addOneTimeToken(context.db, 'link-sso', digest(departure.secret), account)
    return departure
  }

  async finishLink(
    context: MemberContext,
    secret: string | undefined,
    query: string,
  ): Promise<void> {
    const person = await this.#identify(secret, query)
    await asOwner(context, async (tx, account) => {
      if ((await useOneTimeToken(tx, 'link-sso', digest(secret ?? '')))?.id !== account.id)
        throw signOnFailed
      if (!(await linkIdentity(tx, account.id, person)))
        throw conflict('That sign-on belongs to another account here', 'identity_taken')
      await writeValue(tx, 'sso_worked', registrationOf(this.app.config))
      await this.app.mail.notice(tx, account, 'single sign-on')
    })
  }

  async unlink(context: MemberContext, { password }: Proof): Promise<void> {
    const { config, mail } = this.app
    if (!usesPassword(config, await proveOwner(context, config, password))) {
      throw conflict('That is your only way to log in', 'last_way_in')
    }
    await asOwner(context, async (tx, account) => {
      await unlinkIdentity(tx, account.id)
      await mail.notice(tx, account, 'single sign-on')
    })
  }

  async #identify(secret: string | undefined, query: string): Promise<Person> {
    const { oidcIssuer, oidcDomains } = this.app.config
    if (!oidcIssuer || !secret) throw signOnFailed
    const person = await this.#provider.identify(secret, query)
    if (oidcDomains.length === 0) return person
    if (isAtDomain(person, oidcDomains)) {
      this.app.warnings.clear('sign-on-email')
      return person
    }
    if (!person.email) throw this.#refuseForClaim(NO_EMAIL, 'domain_not_allowed')
    if (
      person.isEmailVerified === undefined &&
      isAtDomain({ ...person, isEmailVerified: true }, oidcDomains)
    )
      throw this.#refuseForClaim(NO_VERDICT, 'domain_not_allowed')
    throw denied(
      `This site takes only verified accounts at its own domains, and you signed on as ${person.email}`,
      'domain_not_allowed',
    )
  }

  #refuseForClaim({ fault, remedy }: typeof NO_EMAIL, code: string): Refused {
    this.app.warnings.report(`${fault}; ${remedy}`, 'sign-on-email')
    return denied(`${fault}. Tell this site’s operator`, code)
  }

  async #admit(context: Context, person: Person, invitationCode?: string): Promise<Account> {
    const { email = '', name = '' } = person
    if (!isEmail(email) || email.length > MAX_EMAIL_LENGTH)
      throw this.#refuseForClaim(NO_EMAIL, 'sso_failed')
    const wanted = handleFor(person)
    const clash = await findClash(context.db, email, wanted)
    if (clash === 'email-taken' && person.isEmailVerified) throw emailTaken
    const newcomer = {
      email,
      handle: wanted && !clash && !isReserved(wanted) ? wanted : defaultHandle(),
      display_name: name.includes('@') ? '' : [...name].slice(0, MAX_DISPLAY_NAME_LENGTH).join(''),
      email_confirmed: person.isEmailVerified,
      is_newcomer: true,
    }
    return this.app.accounts.admit(context, newcomer, {
      invitationCode,
      isVouchedFor: this.app.config.oidcCreateAccounts,
      async alongside(tx, account) {
        if (!(await linkIdentity(tx, account.id, person))) throw signOnFailed
      },
    })
  }
}

export default fastifyPlugin(async (app) => void app.decorate('signOn', new SignOn(app)), {
  name: 'sign-on',
  dependencies: ['accounts', 'sessions', 'mail'],
})
