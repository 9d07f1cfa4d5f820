import type { FastifyInstance } from 'fastify'
import type { Db } from '../../../db/connection/handle.js'
import { findAccount } from '../../../db/queries/accounts/users.js'
import type { Translate } from '../../../model/words.js'
import { languageFor, siteLanguage, wordsIn } from './languages.js'

/** For a member whose account is not at hand. */
export async function wordsFor(app: FastifyInstance, db: Db, userId: number): Promise<Translate> {
  const account = await findAccount(db, userId)
  return wordsIn(account ? languageFor(app, account) : siteLanguage(app))
}
