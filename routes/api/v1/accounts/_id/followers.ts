import { followers } from '../../../users/_id/followers.js'
import { accountList, sameAs } from '../../_declaring.js'

export const accountFollowers = accountList(
  sameAs(followers, 'Who follows an account', 'read:accounts'),
)
