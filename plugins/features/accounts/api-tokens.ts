import type { Db } from '../../../db/connection/handle.js'
import { createApiToken } from '../../../db/queries/accounts/api-tokens.js'
import { MAX_API_TOKENS } from '../../../model/bounds.js'
import type { CreatedApiToken, NewApiToken } from '../../../model/users.js'
import { API_TOKEN_PREFIX, digest, randomToken } from '../../auth/secrets.js'
import type { MemberContext } from '../context.js'
import { required } from '../input.js'
import { conflict } from '../refused.js'
import { asOwner } from './ownership.js'

export const tooManyTokens = conflict(
  `You have ${MAX_API_TOKENS} API tokens; revoke one first`,
  'too_many',
)

/** Makes a token for a member whom `tx` has locked. */
export async function addToken(
  tx: Db,
  fields: Omit<Parameters<typeof createApiToken>[1], 'token_hash'>,
): Promise<CreatedApiToken> {
  const token = API_TOKEN_PREFIX + randomToken()
  const created = await createApiToken(tx, { ...fields, token_hash: digest(token) })
  if (!created) throw tooManyTokens
  return { ...created, token }
}

export function issueApiToken(
  context: MemberContext,
  { name, scope, private: isPrivate }: NewApiToken,
): Promise<CreatedApiToken> {
  return context.admission.run('POST /api/me/tokens', async () => {
    const fields = { name: required('name', name), scope, private: isPrivate }
    return asOwner(context, (tx, { id }) => addToken(tx, { ...fields, user_id: id }))
  })
}
