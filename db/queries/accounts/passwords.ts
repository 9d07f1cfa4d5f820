import type { Db } from '../../connection/handle.js'
import { revokeApiTokens } from './api-tokens.js'
import { revokeOneTimeTokens } from './one-time-tokens.js'
import { endSessions } from './sessions.js'
import { writeAccount, type Account } from './users.js'

/** For an account that may be in the wrong hands: nothing issued before keeps working. */
export async function resetPassword(
  tx: Db,
  id: number,
  hash: string,
): Promise<Account | undefined> {
  const account = await writeAccount(tx, id, { password_hash: hash })
  await endSessions(tx, id)
  await revokeApiTokens(tx, id)
  await revokeOneTimeTokens(tx, id)
  return account
}
