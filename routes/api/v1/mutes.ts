import { mutedMembers } from '../me/mutes.js'
import { accountList, sameAs } from './_declaring.js'

export const mutedAccounts = accountList(sameAs(mutedMembers, 'Whom one has muted', 'read:mutes'))
