import { peopleRoute } from '../../../../plugins/http/people/lists.js'

export default peopleRoute('/followers', {
  summary: 'Who follows a member',
  list: 'followers',
  of: 'User',
})
