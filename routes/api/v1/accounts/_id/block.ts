import { relationshipRoutes } from '../../../../../plugins/mastodon/routes.js'

export default relationshipRoutes('block', { summary: 'Block an account' })
