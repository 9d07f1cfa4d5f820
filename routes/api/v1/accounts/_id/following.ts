import { followed } from '../../../users/_id/following.js'
import { accountList, sameAs } from '../../_declaring.js'

export const accountFollowing = accountList(
  sameAs(followed, 'Whom an account follows', 'read:accounts'),
)
