import type { Db } from '../../connection/handle.js'
import { users } from '../../schema/index.js'
import { readValue } from './values.js'

export async function hasMembers(db: Db): Promise<boolean> {
  return (await db.select({ id: users.id }).from(users).limit(1)).length > 0
}

/** The secret of a new site's link. It ends once there is a member, by an import for instance. */
export async function findSetUpToken(db: Db): Promise<string | undefined> {
  const token = await readValue(db, 'setup_token')
  return token && !(await hasMembers(db)) ? token : undefined
}
