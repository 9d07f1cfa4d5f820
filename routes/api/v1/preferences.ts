import { findAccount } from '../../../db/queries/accounts/users.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { languageFor, primaryOf } from '../../../plugins/http/requests/languages.js'
import { Document } from '../../../plugins/mastodon/entities.js'
import { operation } from '../../../plugins/operations/operation.js'

export const preferences = operation({
  method: 'GET',
  summary: 'The defaults for posting and reading',
  access: 'member',
  grant: 'read:accounts',
  reply: Document('Mastodon’s Preferences'),
  async run({ db, member, server }) {
    const account = found('User not found', await findAccount(db, member.id))
    return {
      'posting:default:visibility': 'public',
      'posting:default:sensitive': false,
      'posting:default:language': primaryOf(languageFor(server, account)),
      'reading:expand:media': 'default',
      'reading:expand:spoilers': false,
    }
  },
})
