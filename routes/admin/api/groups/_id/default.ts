import { changeGroup } from '../../../../../db/queries/audiences/audiences.js'
import { phrase } from '../../../../../model/words.js'
import { toggle } from '../../../../../plugins/operations/operation.js'
import { withGroup } from '../../../../api/groups/_rules.js'
import { logged } from '../../_log.js'

export const makingDefault = toggle({
  summaries: ['Have newcomers join an open group', 'Have them no longer join it'],
  access: 'operator',
  run: (context, id, is_default) =>
    logged(context, (db, log) =>
      withGroup(db, context.viewer, id, async (tx, group) => {
        await changeGroup(tx, group, { is_default })
        log(
          is_default
            ? phrase('{actor} had newcomers join the group “{group}”', { group: group.name })
            : phrase('{actor} had newcomers no longer join the group “{group}”', {
                group: group.name,
              }),
        )
      }),
    ),
})
