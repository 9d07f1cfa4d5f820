import type { Routes } from '../../../plugins/http/routing/index.js'
import { Document } from '../../../plugins/mastodon/entities.js'
import { forMember } from '../../../plugins/mastodon/routes.js'

const PREFERENCES = {
  'posting:default:visibility': 'public',
  'posting:default:sensitive': false,
  'posting:default:language': null,
  'reading:expand:media': 'default',
  'reading:expand:spoilers': false,
}

export default (async (app) => {
  app.get('/preferences', {
    config: forMember('read:accounts'),
    schema: {
      summary: 'The defaults for posting and reading, which are fixed',
      response: { 200: Document('Mastodon’s Preferences') },
    },
    handler: async () => PREFERENCES,
  })
}) satisfies Routes
