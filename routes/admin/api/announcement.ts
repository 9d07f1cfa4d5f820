import { announcementRoutes } from '../../../plugins/http/moderation/staff-routes.js'

export default announcementRoutes('operator')
