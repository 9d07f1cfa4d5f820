import { hash } from 'node:crypto'
import { Type, type Static } from 'typebox'
import type { Db } from '../../db/connection/handle.js'
import {
  findCode,
  revokeAppToken,
  setAppToken,
  spendCode,
  type App,
} from '../../db/queries/accounts/apps.js'
import { lockAccount } from '../../db/queries/accounts/users.js'
import { ClientText, GRANTS, RedirectUri, ScopeText } from '../../model/oauth.js'
import { canWrite } from '../../model/scopes.js'
import { digest, randomToken } from '../../plugins/auth/secrets.js'
import { invalid } from '../../plugins/http/errors/http-error.js'
import { httpOperation } from '../../plugins/operations/operation.js'
import { addToken } from '../api/me/tokens.js'
import { WAY_IN } from '../api/v1/_declaring.js'
import { clientFields, clientOf, scopesWithin } from './_apps.js'

const TokenRequest = Type.Object({
  grant_type: ClientText,
  ...clientFields,
  code: Type.Optional(ClientText),
  redirect_uri: Type.Optional(RedirectUri),
  code_verifier: Type.Optional(ClientText),
  scope: Type.Optional(ScopeText),
})
type TokenRequest = Static<typeof TokenRequest>
type Issued = { token: string; scopes: string[] }

const badGrant = invalid(
  'The code is wrong, used or expired, or its client, redirect_uri or code_verifier does not match',
  'invalid_grant',
)

async function exchangeCode(
  db: Db,
  app: App,
  { code = '', redirect_uri, code_verifier }: TokenRequest,
): Promise<Issued> {
  const codeHash = digest(code)
  const challenge = code_verifier ? hash('sha256', code_verifier, 'base64url') : null
  const offered = await findCode(db, codeHash)
  // A verifier for a code with no challenge is refused too, or the challenge could be stripped on its way.
  if (
    offered?.app_id !== app.id ||
    offered.redirect_uri !== redirect_uri ||
    offered.code_challenge !== challenge
  )
    throw badGrant
  const { user_id, scopes } = offered
  const token = await db.transaction(async (tx) => {
    const account = await lockAccount(tx, user_id)
    const held = await findCode(tx, codeHash)
    // Two have had this code, and there is no telling which is the app.
    if (held?.token_hash) return void (await revokeAppToken(tx, app.id, held.token_hash))
    if (!held || !account || account.suspended_at) return undefined
    const scope = canWrite(scopes) ? 'write' : 'read'
    const ofApp = { name: app.name, app_id: app.id, app_scopes: scopes }
    const made = await addToken(tx, { ...ofApp, user_id, scope, private: true })
    await spendCode(tx, codeHash, digest(made.token))
    return made.token
  })
  if (!token) throw badGrant
  return { token, scopes }
}

/** Some apps ask for this before any member logs in. It opens only what a stranger can see. */
async function issueAppToken(db: Db, app: App, { scope }: TokenRequest): Promise<Issued> {
  const [scopes, token] = [scopesWithin(app, scope), randomToken()]
  await setAppToken(db, app.id, digest(token))
  return { token, scopes }
}

export const grantToken = httpOperation({
  ...WAY_IN,
  method: 'POST',
  summary: 'Exchange a code for a token',
  body: TokenRequest,
  reply: Type.Object({
    access_token: Type.String(),
    token_type: Type.String(),
    scope: Type.String(),
    created_at: Type.Integer(),
  }),
  noStore: true,
  async serve(request) {
    const { db, body } = request
    if (!GRANTS.includes(body.grant_type))
      throw invalid(
        'grant_type must be authorization_code or client_credentials',
        'unsupported_grant_type',
      )
    const issue = body.grant_type === 'authorization_code' ? exchangeCode : issueAppToken
    const { token, scopes } = await issue(db, await clientOf(request, body), body)
    return {
      access_token: token,
      token_type: 'Bearer',
      scope: scopes.join(' '),
      created_at: Math.floor(Date.now() / 1000),
    }
  },
})
