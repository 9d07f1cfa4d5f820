import { accountListRoute, forAnyone } from '../../../../../plugins/mastodon/routes.js'

export default accountListRoute('/followers', {
  summary: 'Who follows an account',
  config: forAnyone('read:accounts', 'GET /api/users/:id/followers'),
  list: 'followers',
  of: 'account',
})
