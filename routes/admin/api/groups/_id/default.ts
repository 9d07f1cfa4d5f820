import { changeGroup } from '../../../../../db/queries/audiences/audiences.js'
import { phrase } from '../../../../../model/words.js'
import { toggle } from '../../../../../plugins/operations/operation.js'
import { requireRole } from '../../../../api/groups/_rules.js'
import { loggedUnderLocks } from '../../_log.js'

export const makingDefault = toggle({
  summaries: ['Have newcomers join an open group', 'Have them no longer join it'],
  access: 'operator',
  run: (context, id, is_default) =>
    loggedUnderLocks(context, async (tx, log) => {
      const role = await requireRole(tx, context.viewer, id)
      await changeGroup(tx, role, { is_default })
      log(
        is_default
          ? phrase('{actor} had newcomers join the group “{group}”', { group: role.name })
          : phrase('{actor} had newcomers no longer join the group “{group}”', {
              group: role.name,
            }),
      )
    }),
})
