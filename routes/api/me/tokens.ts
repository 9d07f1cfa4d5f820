import type { Db } from '../../../db/connection/handle.js'
import {
  createApiToken,
  listApiTokens,
  revokeApiToken,
} from '../../../db/queries/accounts/api-tokens.js'
import { MAX_API_TOKENS } from '../../../model/bounds.js'
import { IdParams } from '../../../model/common.js'
import { ApiToken, CreatedApiToken, NewApiToken } from '../../../model/users.js'
import { phrase } from '../../../model/words.js'
import { API_TOKEN_PREFIX, digest, randomToken } from '../../../plugins/auth/secrets.js'
import { found, tooMany } from '../../../plugins/http/errors/http-error.js'
import { required } from '../../../plugins/operations/input.js'
import { list, operation } from '../../../plugins/operations/operation.js'
import { asOwner } from './_ownership.js'

export const tooManyTokens = tooMany(
  'You have {max, plural, one {# API token} other {# API tokens}}; revoke one first',
  MAX_API_TOKENS,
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

export const ownTokens = list({
  summary: 'One’s API tokens',
  access: 'owner',
  item: ApiToken,
  sort: 'desc',
  run: ({ db, member }, { range }) => listApiTokens(db, member.id, range),
})

export const createToken = operation({
  method: 'POST',
  summary: 'Create an API token',
  access: 'owner',
  body: NewApiToken,
  status: 201,
  reply: CreatedApiToken,
  noStore: true,
  run(context, { name: given, scope, private: isPrivate }) {
    const name = required(phrase('name cannot be blank'), given)
    return asOwner(context, (tx, { id }) =>
      addToken(tx, { user_id: id, name, scope, private: isPrivate }),
    )
  },
})

export const revokeToken = operation({
  method: 'DELETE',
  summary: 'Revoke an API token',
  access: 'owner',
  params: IdParams,
  run: (context, { id }) =>
    asOwner(context, async (tx, account) =>
      found('API token not found', await revokeApiToken(tx, account.id, id)),
    ),
})
