import { evidenceRoute } from '../../../plugins/http/moderation/staff-routes.js'

export default evidenceRoute('operator')
