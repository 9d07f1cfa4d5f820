import { listIdentities } from '../../../db/queries/accounts/identities.js'
import { findAccount } from '../../../db/queries/accounts/users.js'
import { toRange } from '../../../model/common.js'
import { Security } from '../../../model/security.js'
import { usesPassword } from '../../../plugins/features/accounts/password-attempts.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/security', {
    config: { access: 'owner', workload: 'database' },
    schema: { summary: 'The ways into one’s account', response: { 200: Security } },
    handler: async ({ db, member }) => {
      const account = found('User', await findAccount(db, member.id))
      return {
        has_password: usesPassword(app.config, account),
        sso_linked: (await listIdentities(db, member.id, toRange({}, 'asc'))).length > 0,
        recovery_codes_left: account.recovery_hashes?.length ?? 0,
      }
    },
  })
}) satisfies Routes
