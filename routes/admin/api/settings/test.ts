import { normalize } from '../../../../model/normalize.js'
import { causesOf } from '../../../../model/problem.js'
import { Trial, TrialResult } from '../../../../model/settings.js'
import { ENGLISH } from '../../../../model/words.js'
import { tryProvider } from '../../../../plugins/auth/provider.js'
import { testBackups } from '../../../../plugins/backups/index.js'
import { conflict, HttpError } from '../../../../plugins/http/errors/http-error.js'
import { wordsOf } from '../../../../plugins/http/requests/languages.js'
import type { Context } from '../../../../plugins/operations/context.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { checkNewPassword } from '../../../api/_passwords.js'

const MAX_ERROR_LENGTH = 500

function refuse(error: unknown): never {
  // eslint-disable-next-line chirpy/translated-refusals -- the other server’s own words
  throw new HttpError(422, 'test_failed', causesOf(error).slice(0, MAX_ERROR_LENGTH))
}

async function tryOut(context: Context, { kind, text = '' }: Trial): Promise<string> {
  const { db, server, deadline } = context
  const { config, site } = server
  const t = wordsOf(context)
  switch (kind) {
    case 'words':
      return t('It would be posted as: {text}', { text: site.censor(normalize(text)) })
    case 'password':
      checkNewPassword(site.settings, text)
      return t('That password would be accepted.')
    case 'sign-on':
      if (!site.settings.oidc_issuer) throw conflict('No provider is set', 'sso_off')
      await tryProvider(config, site.settings).catch(refuse)
      return t(
        'The provider answers, and knows this client. Only a sign-on can try the redirect address: link your own account, in the app’s Settings.',
      )
    case 'backups': {
      const places = await testBackups(server, db, deadline.signal).catch(refuse)
      return t('A test file was written to {places}, read back and removed.', {
        places: new Intl.ListFormat(context.browserLanguage ?? ENGLISH).format(places),
      })
    }
  }
}

export const testSettings = operation({
  method: 'POST',
  summary: 'Try the saved settings of one kind; a failure gives the real error',
  access: 'operator',
  workload: 'outbound',
  deadlineSeconds: 50,
  isIdempotent: true,
  body: Trial,
  reply: TrialResult,
  run: async (context, trial) => ({ result: await tryOut(context, trial) }),
})
