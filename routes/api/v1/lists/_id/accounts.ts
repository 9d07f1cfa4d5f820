import { Type } from 'typebox'
import { Between, IdParams } from '../../../../../model/common.js'
import { groupMembers } from '../../../groups/_id/members.js'
import { accountList } from '../../_declaring.js'
import { PageQuery } from '../../_paging.js'

export const listAccounts = accountList({
  summary: 'A group’s members',
  access: 'member',
  grant: 'read:lists',
  params: IdParams,
  // Apps send a limit of 0 for all of them.
  query: Type.Object({
    ...PageQuery.properties,
    limit: Type.Optional(Between(0, 80)),
  }),
  run: (context, { id, range }) =>
    context.call(groupMembers, { id, range: { ...range, limit: range.limit || 80 } }),
})
