import { lockAccount } from '../../../../../db/queries/accounts/users.js'
import { removeAvatar } from '../../../../../db/queries/media/media.js'
import { IdParams } from '../../../../../model/common.js'
import { Removal } from '../../../../../model/moderation.js'
import { phrase } from '../../../../../model/words.js'
import { operation } from '../../../../../plugins/operations/operation.js'
import { actOn, tell, withReason } from '../../_acting.js'

export const takeDownAvatar = operation({
  method: 'DELETE',
  summary: 'Remove a member’s avatar, and tell them',
  access: 'moderator',
  params: IdParams,
  body: Removal,
  run: (context, { id, ...terms }) =>
    actOn(context, { kind: 'user', target_id: id }, async (tx, { owner }) => {
      if (!(await lockAccount(tx, id))?.avatar_url) return undefined
      await tell(context, tx, id, withReason(phrase('A moderator removed your avatar'), terms))
      await removeAvatar(tx, id)
      return withReason(phrase('{actor} removed the avatar of {name}', { name: owner }), terms)
    }),
})
