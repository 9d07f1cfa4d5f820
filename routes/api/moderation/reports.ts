import { verdictRoute } from '../../../plugins/http/moderation/staff-routes.js'

export default verdictRoute('moderator')
