import { consoleCookie } from '../../../plugins/auth/cookies.js'
import { denied } from '../../../plugins/http/errors/http-error.js'
import { httpOperation } from '../../../plugins/operations/operation.js'

export const openConsole = httpOperation({
  method: 'POST',
  summary: 'For an administrator: sets a cookie that opens the console until this session ends',
  access: 'owner',
  async serve({ caller, member, server }, reply) {
    if (!member.isAdmin || caller.kind !== 'bearer')
      throw denied('You are not an administrator here', 'not_admin')
    consoleCookie.set(reply, server.members.prolong(caller.token))
  },
})
