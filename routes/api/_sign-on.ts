// Single sign-on. An account is found by its issuer and subject alone.
import type { FastifyInstance } from 'fastify'
import type { Db } from '../../db/connection/handle.js'
import { hasLinked, linkIdentity } from '../../db/queries/accounts/identities.js'
import { findAccountByEmail, type Account } from '../../db/queries/accounts/users.js'
import { writeValue } from '../../db/queries/site/values.js'
import { phrase } from '../../model/words.js'
import { isAtDomain, type Person } from '../../plugins/auth/claims.js'
import { signOnFailed } from '../../plugins/auth/provider.js'
import { seal, unseal } from '../../plugins/auth/sealing.js'
import { randomToken } from '../../plugins/auth/secrets.js'
import { conflict, denied, missing, type HttpError } from '../../plugins/http/errors/http-error.js'
import { registrationOf } from '../../plugins/site/settings.js'

export const NO_EMAIL = {
  refusal: phrase('The sign-on provider gave no email. Tell this site’s operator'),
  warning: 'The sign-on provider gave no email; have it send the email claim',
}
const NO_VERDICT = {
  refusal: phrase(
    'The sign-on provider does not say whether an email is verified. Tell this site’s operator',
  ),
  warning:
    'The sign-on provider does not say whether an email is verified; have it send email_verified or xms_edov, or turn on “Trust its emails” under Settings',
}

const LINKING_MS = 600_000

/** The browser keeps `secret` in a cookie, and goes to `url`. */
export async function beginSignOn(
  { site, provider }: FastifyInstance,
  chooseAccount = false,
): Promise<{ secret: string; url: string }> {
  if (!site.settings.oidc_issuer) throw missing('Single sign-on was not found')
  const secret = randomToken()
  return { secret, url: await provider.addressFor(secret, chooseAccount) }
}

export function refuseForClaim(
  { warnings }: FastifyInstance,
  { refusal, warning }: typeof NO_EMAIL,
  code: string,
): HttpError {
  warnings.report(warning, 'sign-on-email')
  return denied(refusal, code)
}

/** Whom the provider has sent back, if the site takes their domain. */
export async function identifyPerson(
  server: FastifyInstance,
  secret: string | undefined,
  query: string,
): Promise<Person> {
  const { oidc_issuer, oidc_domains } = server.site.settings
  if (!oidc_issuer || !secret) throw signOnFailed
  const person = await server.provider.identify(secret, query)
  if (oidc_domains.length === 0) return person
  if (isAtDomain(person, oidc_domains)) {
    server.warnings.clear('sign-on-email')
    return person
  }
  if (!person.email) throw refuseForClaim(server, NO_EMAIL, 'domain_not_allowed')
  if (isAtDomain({ ...person, isEmailVerified: person.isEmailVerified ?? true }, oidc_domains))
    throw refuseForClaim(server, NO_VERDICT, 'domain_not_allowed')
  throw denied(
    phrase(
      'This site takes only verified accounts at its own domains, and you signed on as {email}',
      { email: person.email },
    ),
    'domain_not_allowed',
  )
}

const linkingKey = (server: FastifyInstance): Buffer =>
  server.keyFor(`linking ${registrationOf(server.site.settings)}`)

/** The browser keeps the provider's word while its person shows that an account here is theirs. */
export const sealPerson = (server: FastifyInstance, person: Person): string =>
  seal(JSON.stringify({ ...person, until: Date.now() + LINKING_MS }), linkingKey(server))

export function unsealPerson(server: FastifyInstance, sealed = ''): Person {
  const text = unseal(sealed, linkingKey(server))
  const kept = text && (JSON.parse(text) as Person & { until: number })
  if (!kept || kept.until < Date.now()) throw signOnFailed
  return kept
}

/**
 * The account that this person may link by giving its password. It has their verified email, so a leaked
 * password is of no use to anyone else, and it is not linked yet, so a password never displaces a sign-on.
 */
export async function findClaimable(db: Db, person: Person): Promise<Account | undefined> {
  if (!person.email || !person.isEmailVerified) return undefined
  const account = await findAccountByEmail(db, person.email)
  if (account?.password_hash && !(await hasLinked(db, account.id, person.issuer))) return account
}

export async function linkPerson(
  { site, mail }: FastifyInstance,
  tx: Db,
  account: Account,
  person: Person,
): Promise<void> {
  if (!(await linkIdentity(tx, account.id, person)))
    throw conflict('That sign-on belongs to another account here', 'identity_taken')
  await writeValue(tx, 'sso_worked', registrationOf(site.settings))
  await mail.notice(tx, account, 'single sign-on')
}
