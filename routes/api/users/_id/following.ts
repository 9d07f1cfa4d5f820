import { peopleRoute } from '../../../../plugins/http/people/lists.js'

export default peopleRoute('/following', {
  summary: 'Whom a member follows',
  list: 'following',
  of: 'User',
})
