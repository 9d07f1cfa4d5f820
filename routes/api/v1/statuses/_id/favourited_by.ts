import { accountListRoute, forAnyone } from '../../../../../plugins/mastodon/routes.js'

export default accountListRoute('/favourited_by', {
  summary: 'Who favourited a status',
  config: forAnyone('read:accounts', 'GET /api/chirps/:id/likes'),
  list: 'likers',
  of: 'status',
})
