import { accountListRoute, forAnyone } from '../../../../../plugins/mastodon/routes.js'

export default accountListRoute('/reblogged_by', {
  summary: 'Who boosted a status',
  config: forAnyone('read:accounts', 'GET /api/chirps/:id/reposts'),
  list: 'reposters',
  of: 'status',
})
