import { Type } from 'typebox'
import type { Db } from '../../../../db/connection/handle.js'
import { listBriefly, type Brief } from '../../../../db/queries/accounts/roster.js'
import { Id } from '../../../../model/common.js'
import { MAX_SELECTED, MemberFilter } from '../../../../model/roster.js'
import { tooMany } from '../../../../plugins/http/errors/http-error.js'
import { operation } from '../../../../plugins/operations/operation.js'

export async function listAllMatching(db: Db, filter: MemberFilter = {}): Promise<Brief[]> {
  const members = await listBriefly(db, filter, MAX_SELECTED + 1)
  if (members.length <= MAX_SELECTED) return members
  throw tooMany(
    'That is more than {max, plural, one {# member} other {# members}} at once',
    MAX_SELECTED,
  )
}

export const memberIds = operation({
  method: 'GET',
  summary: 'The ids of all the members who match',
  access: 'operator',
  query: MemberFilter,
  reply: Type.Array(Id),
  run: async ({ db }, filter) => (await listAllMatching(db, filter)).map(({ id }) => id),
})
