import { accountListRoute, forMember } from '../../../plugins/mastodon/routes.js'

export default accountListRoute('/blocks', {
  summary: 'Whom one has blocked',
  config: forMember('read:blocks', 'GET /api/me/blocks'),
  list: 'blocked',
})
