import { NoContent } from '../../../model/common.js'
import { setConsoleCookie } from '../../../plugins/auth/cookies.js'
import { forbidden } from '../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/console', {
    config: { access: 'owner', workload: 'database' },
    schema: {
      summary: 'For an administrator: sets a cookie that opens the console until this session ends',
      response: { 204: NoContent },
    },
    handler: async ({ caller, member }, reply) => {
      if (!member.isAdmin || caller.kind !== 'bearer')
        throw forbidden('You are not an administrator here', 'not_admin')
      setConsoleCookie(reply, app.members.prolong(caller.token))
    },
  })
}) satisfies Routes
