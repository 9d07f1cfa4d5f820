import { suspensionRoutes } from '../../../../../plugins/http/moderation/staff-routes.js'

export default suspensionRoutes('moderator')
