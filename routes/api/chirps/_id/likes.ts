import { peopleRoute } from '../../../../plugins/http/people/lists.js'

export default peopleRoute('/likes', { summary: 'Who likes a chirp', list: 'likers', of: 'Chirp' })
