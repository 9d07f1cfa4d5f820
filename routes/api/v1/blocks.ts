import { blockedMembers } from '../me/blocks.js'
import { accountList, sameAs } from './_declaring.js'

export const blockedAccounts = accountList(
  sameAs(blockedMembers, 'Whom one has blocked', 'read:blocks'),
)
