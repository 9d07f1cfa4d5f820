import { hasRoomForToken } from '../../../db/queries/accounts/api-tokens.js'
import { addCode } from '../../../db/queries/accounts/apps.js'
import {
  AuthorizationRequest,
  Consent,
  Decided,
  Decision,
  OUT_OF_BAND,
} from '../../../model/oauth.js'
import { digest, randomToken } from '../../../plugins/auth/secrets.js'
import { operation } from '../../../plugins/operations/operation.js'
import { checkRequest } from '../../oauth/_apps.js'
import { asOwner } from './_ownership.js'
import { tooManyTokens } from './tokens.js'

export const getConsent = operation({
  method: 'GET',
  summary: 'What an app is asking for, by OAuth',
  access: 'owner',
  query: AuthorizationRequest,
  reply: Consent,
  async run({ db }, request) {
    const { app, scopes } = await checkRequest(db, request)
    return { ...app, scopes }
  },
})

export const decide = operation({
  method: 'POST',
  summary: 'Let an app in, or turn it down',
  access: 'owner',
  body: Decision,
  reply: Decided,
  noStore: true,
  async run(context, decision): Promise<Decided> {
    const { redirect_uri, state, allow } = decision
    const { app, scopes } = await checkRequest(context.db, decision)
    const code = allow ? randomToken() : undefined
    if (code) {
      const code_challenge = decision.code_challenge?.replace('=', '')
      const fields = { app_id: app.id, redirect_uri, scopes, code_challenge }
      await asOwner(context, async (tx, { id }) => {
        if (!(await hasRoomForToken(tx, id))) throw tooManyTokens
        await addCode(tx, { ...fields, user_id: id, code_hash: digest(code) })
      })
      await context.db.afterCommit(() => context.server.lengthenIds())
    }
    if (redirect_uri === OUT_OF_BAND) return { code }
    // Not URLSearchParams: some apps do not read its `+` as a space.
    const verdict = code ? `code=${code}` : 'error=access_denied'
    const answer = state ? `${verdict}&state=${encodeURIComponent(state)}` : verdict
    return { redirect_to: redirect_uri + (redirect_uri.includes('?') ? '&' : '?') + answer }
  },
})
