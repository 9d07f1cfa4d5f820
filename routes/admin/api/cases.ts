import { casesRoute } from '../../../plugins/http/moderation/staff-routes.js'

export default casesRoute('operator')
