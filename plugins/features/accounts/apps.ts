// OAuth 2: apps register, members let them in, and each then holds an API token of limited scopes.
// The codes of these refusals are OAuth's own.
import { hash } from 'node:crypto'
import type { Db } from '../../../db/connection/handle.js'
import { hasRoomForToken } from '../../../db/queries/accounts/api-tokens.js'
import * as store from '../../../db/queries/accounts/apps.js'
import { lockAccount } from '../../../db/queries/accounts/users.js'
import {
  OUT_OF_BAND,
  type AuthorizationRequest,
  type Decided,
  type Decision,
} from '../../../model/oauth.js'
import { canWrite, covers, isScope, parseScopes } from '../../../model/scopes.js'
import { digest, hasDigest, randomToken } from '../../auth/secrets.js'
import type { MemberContext } from '../context.js'
import { requiredLine } from '../input.js'
import { invalid, Refused } from '../refused.js'
import { addToken, tooManyTokens } from './api-tokens.js'
import { asOwner } from './ownership.js'

type App = store.App

export interface Registration {
  name: string
  redirectUris: string[]
  scopes?: string
  website?: string
}

export interface Issued {
  token: string
  scopes: string[]
}

const MAX_REDIRECTS = 10
/** A browser would run or open these, rather than hand them to an app. */
const UNSAFE_SCHEME = /^(javascript|vbscript|data|blob|file|filesystem|about|view-source):$/

const unknownApp =
  'This site does not know that app. Remove the site from the app, and add it again'
const badClient = new Refused(
  'unauthenticated',
  'invalid_client',
  'The client’s id or secret is wrong',
)
const badGrant = invalid(
  'The code is wrong, used or expired, or its client, redirect_uri or code_verifier does not match',
  'invalid_grant',
)

function isRedirect(uri: string): boolean {
  const url = URL.parse(uri)
  return !!url && !UNSAFE_SCHEME.test(url.protocol) && !/[#\p{Cc}]/u.test(uri)
}

export async function registerApp(
  db: Db,
  registration: Registration,
): Promise<App & { secret: string }> {
  const redirect_uris = registration.redirectUris.flatMap((text) => text.match(/\S+/g) ?? [])
  if (
    redirect_uris.length === 0 ||
    redirect_uris.length > MAX_REDIRECTS ||
    !redirect_uris.every(isRedirect)
  ) {
    throw invalid(
      `redirect_uris must be 1 to ${MAX_REDIRECTS} absolute addresses of an app or a site, without a #`,
    )
  }
  const scopes = parseScopes(registration.scopes)
  if (!scopes.every(isScope)) throw invalid('scopes has one that is not known', 'invalid_scope')
  const { website = '' } = registration
  const secret = randomToken()
  const app = await store.addApp(db, {
    client_id: randomToken(),
    secret_hash: digest(secret),
    name: requiredLine('client_name', registration.name),
    website: /^https?:$/.test(URL.parse(website)?.protocol ?? '') ? website : null,
    redirect_uris,
    scopes,
  })
  return { ...app, secret }
}

function scopesWithin(app: App, text: string | undefined): string[] {
  const scopes = parseScopes(text)
  if (scopes.every((scope) => isScope(scope) && covers(app.scopes, scope))) return scopes
  throw invalid('The app asks for more than it registered for', 'invalid_scope')
}

/** The app that is asking, and the scopes that it would get. */
export async function checkRequest(
  db: Db,
  request: AuthorizationRequest,
): Promise<{ app: App; scopes: string[] }> {
  const app = await store.findApp(db, request.client_id)
  if (!app) throw invalid(unknownApp, 'invalid_client')
  if (!app.redirect_uris.includes(request.redirect_uri))
    throw invalid('redirect_uri is not one that the app registered')
  // Without its method, a challenge would be the verifier itself.
  if (!request.code_challenge !== !request.code_challenge_method) {
    throw invalid('Send code_challenge together with code_challenge_method=S256')
  }
  return { app, scopes: scopesWithin(app, request.scope) }
}

export async function decide(context: MemberContext, decision: Decision): Promise<Decided> {
  const { redirect_uri, state, allow } = decision
  const { app, scopes } = await checkRequest(context.db, decision)
  const code = allow ? randomToken() : undefined
  if (code) {
    const code_challenge = decision.code_challenge?.replace('=', '')
    const fields = { code_hash: digest(code), app_id: app.id, redirect_uri, scopes, code_challenge }
    await asOwner(context, async (tx, { id }) => {
      if (!(await hasRoomForToken(tx, id))) throw tooManyTokens
      await store.addCode(tx, { ...fields, user_id: id })
    })
  }
  if (redirect_uri === OUT_OF_BAND) return { code }
  // Not URLSearchParams: some apps do not read its `+` as a space.
  const answer = [
    code ? `code=${code}` : 'error=access_denied',
    state && `state=${encodeURIComponent(state)}`,
  ]
  return {
    redirect_to:
      redirect_uri + (redirect_uri.includes('?') ? '&' : '?') + answer.filter(Boolean).join('&'),
  }
}

export async function authenticateApp(db: Db, clientId = '', secret = ''): Promise<App> {
  const app = await store.findApp(db, clientId)
  if (!app || !hasDigest(secret, app.secret_hash)) throw badClient
  return app
}

export async function exchangeCode(
  db: Db,
  app: App,
  {
    code = '',
    redirect_uri,
    code_verifier,
  }: Partial<Record<'code' | 'redirect_uri' | 'code_verifier', string>>,
): Promise<Issued> {
  const codeHash = digest(code)
  const challenge = code_verifier ? hash('sha256', code_verifier, 'base64url') : null
  const offered = await store.findCode(db, codeHash)
  // A verifier for a code with no challenge is refused too, or the challenge could be stripped on its way.
  if (
    offered?.app_id !== app.id ||
    offered.redirect_uri !== redirect_uri ||
    offered.code_challenge !== challenge
  ) {
    throw badGrant
  }
  const { user_id, scopes } = offered
  const token = await db.transaction(async (tx) => {
    const account = await lockAccount(tx, user_id)
    const held = await store.findCode(tx, codeHash)
    // Two have had this code, and there is no telling which is the app.
    if (held?.token_hash) return void (await store.revokeAppToken(tx, app.id, held.token_hash))
    if (!held || !account || account.suspended_at) return undefined
    const scope = canWrite(scopes) ? 'write' : 'read'
    const made = await addToken(tx, {
      user_id,
      name: app.name,
      scope,
      app_id: app.id,
      app_scopes: scopes,
      private: true,
    })
    await store.spendCode(tx, codeHash, digest(made.token))
    return made.token
  })
  if (!token) throw badGrant
  return { token, scopes }
}

/** Some apps ask for this before any member logs in. It opens only what a stranger can see. */
export async function issueAppToken(db: Db, app: App, scope: string | undefined): Promise<Issued> {
  const [scopes, token] = [scopesWithin(app, scope), randomToken()]
  await store.setAppToken(db, app.id, digest(token))
  return { token, scopes }
}

export async function revokeToken(db: Db, app: App, token: string): Promise<void> {
  if (app.token_hash === digest(token)) await store.setAppToken(db, app.id, null)
  else await db.transaction((tx) => store.revokeAppToken(tx, app.id, digest(token)))
}
