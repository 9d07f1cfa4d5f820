import { Type } from 'typebox'
import { unlinkIdentity } from '../../../db/queries/accounts/identities.js'
import { addOneTimeToken, useOneTimeToken } from '../../../db/queries/accounts/one-time-tokens.js'
import { Link, SsoReturn } from '../../../model/security.js'
import { Proof } from '../../../model/users.js'
import { sendToProvider, signOnCookie } from '../../../plugins/auth/cookies.js'
import { signOnFailed } from '../../../plugins/auth/provider.js'
import { digest } from '../../../plugins/auth/secrets.js'
import { conflict } from '../../../plugins/http/errors/http-error.js'
import { httpOperation, operation } from '../../../plugins/operations/operation.js'
import { usesPassword } from '../_passwords.js'
import { beginSignOn, identifyPerson, linkPerson } from '../_sign-on.js'
import { asOwner, proveOwner } from './_ownership.js'

export const startLinking = operation({
  method: 'POST',
  summary: 'Begin to link one’s account to the sign-on provider',
  access: 'owner',
  workload: 'hashing',
  body: Proof,
  reply: Link,
  async run(context, { password }) {
    const account = await proveOwner(context, password)
    const departure = await beginSignOn(context.server, true)
    await addOneTimeToken(context.db, 'link-sso', digest(departure.secret), account)
    return departure
  },
  respond: sendToProvider,
})

export const finishLinking = httpOperation({
  method: 'PUT',
  summary: 'Finish linking it',
  access: 'owner',
  workload: 'outbound',
  deadlineSeconds: 30,
  body: Type.Pick(SsoReturn, ['query']),
  async serve(request, reply) {
    const { server, body } = request
    const secret = signOnCookie.read(request)
    const person = await identifyPerson(server, secret, body.query)
    await asOwner(request, async (tx, account) => {
      if ((await useOneTimeToken(tx, 'link-sso', digest(secret ?? '')))?.id !== account.id)
        throw signOnFailed
      await linkPerson(server, tx, account, person)
    })
    signOnCookie.clear(reply)
  },
})

export const unlink = operation({
  method: 'DELETE',
  summary: 'Unlink it',
  access: 'owner',
  workload: 'hashing',
  body: Proof,
  async run(context, { password }) {
    const { site, mail } = context.server
    if (!usesPassword(site.settings, await proveOwner(context, password)))
      throw conflict('That is your only way to log in', 'last_way_in')
    await asOwner(context, async (tx, account) => {
      await unlinkIdentity(tx, account.id)
      await mail.notice(tx, account, 'single sign-on')
    })
  },
})
