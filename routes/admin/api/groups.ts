import { deleteGroup } from '../../../db/queries/audiences/audiences.js'
import { listGroups } from '../../../db/queries/audiences/reading.js'
import { Group } from '../../../model/audiences.js'
import { IdParams } from '../../../model/common.js'
import { phrase } from '../../../model/words.js'
import { list, operation } from '../../../plugins/operations/operation.js'
import { emptyGroup, requireRole } from '../../api/groups/_rules.js'
import { loggedUnderLocks } from './_log.js'

export const openGroups = list({
  summary: 'The open groups, which are all that the operator knows of',
  access: 'operator',
  item: Group,
  sort: 'asc',
  run: ({ db, viewer }, { range }) => listGroups(db, viewer, range),
})

export const closeDownGroup = operation({
  method: 'DELETE',
  summary: 'Delete an open group, with its chirps',
  access: 'operator',
  params: IdParams,
  async run(context, { id }) {
    await loggedUnderLocks(context, async (tx, log) => {
      const group = await requireRole(tx, context.viewer, id)
      await deleteGroup(tx, group)
      log(phrase('{actor} deleted the group “{group}”', { group: group.name }))
    })
    await emptyGroup(context.db, id)
  },
})
