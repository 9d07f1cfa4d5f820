import { readTable } from '../../../../db/queries/accounts/roster.js'
import { MemberTable, TableQuery } from '../../../../model/roster.js'
import { operation } from '../../../../plugins/operations/operation.js'

export const memberTable = operation({
  method: 'GET',
  summary: 'One page of the members who match, in any order, and how many match',
  access: 'operator',
  query: TableQuery,
  reply: MemberTable,
  run: ({ db }, query) => readTable(db, query),
})
