import { announcementsRoute } from '../../plugins/http/moderation/staff-routes.js'

export default announcementsRoute('anyone')
