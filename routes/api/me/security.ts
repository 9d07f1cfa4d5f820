import { hasLinked } from '../../../db/queries/accounts/identities.js'
import { Security } from '../../../model/security.js'
import { operation } from '../../../plugins/operations/operation.js'
import { requireAccount } from '../_finding.js'
import { usesPassword } from '../_passwords.js'

export const getSecurity = operation({
  method: 'GET',
  summary: 'The ways into one’s account',
  access: 'owner',
  reply: Security,
  async run({ db, member, server }) {
    const account = await requireAccount(db, member.id)
    return {
      has_password: usesPassword(server.site.settings, account),
      sso_linked: await hasLinked(db, member.id, server.site.settings.oidc_issuer),
      recovery_codes_left: account.recovery_hashes?.length ?? 0,
    }
  },
})
