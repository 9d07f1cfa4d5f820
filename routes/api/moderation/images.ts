import { contentRemovalRoute } from '../../../plugins/http/moderation/staff-routes.js'

export default contentRemovalRoute('moderator', 'image')
