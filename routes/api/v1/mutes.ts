import { accountListRoute, forMember } from '../../../plugins/mastodon/routes.js'

export default accountListRoute('/mutes', {
  summary: 'Whom one has muted',
  config: forMember('read:mutes', 'GET /api/me/mutes'),
  list: 'muted',
})
