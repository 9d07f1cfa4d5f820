import { accountListRoute, forAnyone } from '../../../../../plugins/mastodon/routes.js'

export default accountListRoute('/following', {
  summary: 'Whom an account follows',
  config: forAnyone('read:accounts', 'GET /api/users/:id/following'),
  list: 'following',
  of: 'account',
})
