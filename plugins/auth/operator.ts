import { isUtf8 } from 'node:buffer'
import type { FastifyInstance } from 'fastify'
import type { Db } from '../../db/connection/handle.js'
import { offerValue, readValue, writeValue } from '../../db/queries/site/values.js'
import { normalize } from '../../model/normalize.js'
import { digest, hasDigest, randomPassword } from './secrets.js'

/** Replaces the generated password on every replica, and returns the new one. */
export function renewOperatorPassword(db: Db): Promise<string> {
  const password = randomPassword()
  return db.transaction(async (tx) => {
    await tx.announce('operator')
    await writeValue(tx, 'operator_password_hash', digest(password))
    return password
  })
}

export class Operator {
  #passwordDigest?: string

  constructor(private readonly app: FastifyInstance) {
    app.database.changes.on('operator', () => this.load())
  }

  async load(): Promise<void> {
    const { config, database } = this.app
    this.#passwordDigest = config.authPassword
      ? digest(normalize(config.authPassword))
      : await readValue(database.db, 'operator_password_hash')
  }

  /** Makes the first password if none is set. Only the caller that made it gets to show it. */
  async ensurePassword(db = this.app.database.db): Promise<string | undefined> {
    if (this.#passwordDigest) return undefined
    const password = randomPassword()
    return db.transaction(async (tx) => {
      await tx.announce('operator')
      const isFirst = await offerValue(tx, 'operator_password_hash', digest(password))
      return isFirst ? password : undefined
    })
  }

  /** Checks the base64 part of a Basic header. */
  accepts(encoded: string): boolean {
    const bytes = Buffer.from(encoded, 'base64')
    // Some clients send Latin-1, whatever the challenge asks for.
    const pair = normalize(bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1'))
    const [name = '', ...password] = pair.split(':')
    const nameFits = hasDigest(name, digest(normalize(this.app.config.authUsername)))
    const passwordFits = hasDigest(password.join(':'), this.#passwordDigest)
    return nameFits && passwordFits
  }
}
