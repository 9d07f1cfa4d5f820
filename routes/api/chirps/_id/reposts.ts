import { peopleRoute } from '../../../../plugins/http/people/lists.js'

export default peopleRoute('/reposts', {
  summary: 'Who has reposted a chirp',
  list: 'reposters',
  of: 'Chirp',
})
