import { createApiToken } from '../../db/queries/api-tokens.js'
import { MAX_API_TOKENS } from '../../model/bounds.js'
import type { CreatedApiToken, NewApiToken } from '../../model/users.js'
import { API_TOKEN_PREFIX, digest, randomToken } from '../auth/secrets.js'
import type { MemberContext } from './context.js'
import { required } from './input.js'
import { asOwner } from './ownership.js'
import { conflict } from './refused.js'

export function issueApiToken(
  context: MemberContext,
  { name, scope }: NewApiToken,
): Promise<CreatedApiToken> {
  return context.admission.run('POST /api/me/tokens', async () => {
    const token = API_TOKEN_PREFIX + randomToken()
    const fields = { name: required('name', name), scope }
    const created = await asOwner(context, (tx, { id }) =>
      createApiToken(tx, { ...fields, user_id: id, token_hash: digest(token) }),
    )
    if (!created)
      throw conflict(`You have ${MAX_API_TOKENS} API tokens; revoke one first`, 'too_many')
    return { ...created, token }
  })
}
