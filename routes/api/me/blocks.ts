import { peopleRoute } from '../../../plugins/http/people/lists.js'

export default peopleRoute('/blocks', { summary: 'The members one has blocked', list: 'blocked' })
