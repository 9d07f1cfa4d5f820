import { Type } from 'typebox'
import { addApp } from '../../../db/queries/accounts/apps.js'
import { MAX_TOKEN_NAME_LENGTH } from '../../../model/bounds.js'
import { TextUpTo } from '../../../model/common.js'
import { RedirectUri, ScopeText } from '../../../model/oauth.js'
import { isScope, parseScopes } from '../../../model/scopes.js'
import { phrase } from '../../../model/words.js'
import { digest, randomToken } from '../../../plugins/auth/secrets.js'
import { invalid } from '../../../plugins/http/errors/http-error.js'
import { Application } from '../../../plugins/mastodon/entities.js'
import { requiredLine } from '../../../plugins/operations/input.js'
import { operation } from '../../../plugins/operations/operation.js'
import { toApplication } from '../../oauth/_apps.js'
import { WAY_IN } from './_declaring.js'

const MAX_REDIRECTS = 10
/** A browser would run or open these, rather than hand them to an app. */
const UNSAFE_SCHEME = /^(javascript|vbscript|data|blob|file|filesystem|about|view-source):$/

function isRedirect(uri: string): boolean {
  const url = URL.parse(uri)
  return !!url && !UNSAFE_SCHEME.test(url.protocol) && !/[#\p{Cc}]/u.test(uri)
}

export const registerApp = operation({
  ...WAY_IN,
  method: 'POST',
  summary: 'Register an app',
  body: Type.Object({
    client_name: TextUpTo(MAX_TOKEN_NAME_LENGTH),
    redirect_uris: Type.Array(RedirectUri, { maxItems: MAX_REDIRECTS }),
    scopes: Type.Optional(Type.Array(ScopeText, { maxItems: 60 })),
    website: Type.Optional(RedirectUri),
  }),
  reply: Type.Object({
    ...Application.properties,
    client_id: Type.String(),
    client_secret: Type.String(),
    client_secret_expires_at: Type.Integer(),
  }),
  async run({ db, server }, { client_name, website = '', ...given }) {
    const redirect_uris = given.redirect_uris.flatMap((text) => text.match(/\S+/g) ?? [])
    if (
      redirect_uris.length === 0 ||
      redirect_uris.length > MAX_REDIRECTS ||
      !redirect_uris.every(isRedirect)
    )
      throw invalid(
        phrase(
          'redirect_uris must be 1 to {max} absolute addresses of an app or a site, without a #',
          { max: MAX_REDIRECTS },
        ),
      )
    const scopes = parseScopes(given.scopes?.join(' '))
    if (!scopes.every(isScope)) throw invalid('scopes has one that is not known', 'invalid_scope')
    const [client_id, client_secret] = [randomToken(), randomToken()]
    const app = await addApp(db, {
      client_id,
      secret_hash: digest(client_secret),
      name: requiredLine(phrase('client_name cannot be blank'), client_name),
      website: /^https?:$/.test(URL.parse(website)?.protocol ?? '') ? website : null,
      redirect_uris,
      scopes,
    })
    return {
      ...toApplication(app, server.push.publicKey),
      client_id,
      client_secret,
      client_secret_expires_at: 0,
    }
  },
})
