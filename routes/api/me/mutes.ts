import { peopleRoute } from '../../../plugins/http/people/lists.js'

export default peopleRoute('/mutes', { summary: 'The members one has muted', list: 'muted' })
