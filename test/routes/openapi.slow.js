import t from '#support/tap.js'
import { startServer } from '#support/server.js'
import { ADMITTED, EVERYONE } from './access.js'
import { sweep } from './sweep.js'

/** These need a mail server, a provider, a secret or a protocol, and are seen to work in tests of their own. */
// prettier-ignore
const NEED_MORE = [
  'POST /admin/reset', 'POST /admin/api/backup', 'PUT /admin/api/settings', 'POST /admin/api/settings/test', 'POST /api/mcp', 'POST /admin/api/mail/test', 'POST /api/unsubscribe', 'PUT /api/me/authenticator', 'DELETE /api/me/authenticator',
  'POST /api/sso/link', 'POST /api/link-checks', 'POST /api/me/recovery-codes', 'POST /api/setup', 'POST /api/me/console', 'POST /admin/api/invitations/import', 'POST /admin/api/users/compare', 'POST /admin/api/invitations/remind',
  'GET /api/calendars/{secret}', 'POST /api/hooks/{id}/slack/{secret}', 'POST /api/files', 'PUT /api/me/push', 'POST /api/me/push/test', ...['GET', 'POST', 'PUT'].map((it) => `${it} /api/v1/push/subscription`),
  ...['password-resets', 'login-links', 'email-confirmations', 'sso', 'me/sso'].flatMap((it) => [`POST /api/${it}`, `PUT /api/${it}`]),
]

function plan(route, { parameters, requestBody }) {
  if (!(parameters ?? requestBody)) return { valid: EVERYONE }
  const admitted = ADMITTED.get(route)
  return {
    valid: [...EVERYONE, ...admitted.slice(0, 3)],
    // Few of the values that fit a schema go together.
    untilOneWorks: NEED_MORE.includes(route) ? [] : Array(40).fill(admitted).flat().slice(0, 40),
    spoilt: [...EVERYONE, ...Array(10).fill(admitted[0])],
  }
}

t.test('valid and spoilt requests from every kind of caller', async (t) => {
  const neverSucceeded = await sweep(t, await startServer(t), plan)
  const unexpected = neverSucceeded.filter((route) => !NEED_MORE.includes(route))
  t.strictSame(unexpected, [], 'the rest were seen to work')
})
