import { lockRoutes } from '../../../../../plugins/http/moderation/staff-routes.js'

export default lockRoutes('moderator')
