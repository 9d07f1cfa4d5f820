import { avatarRemovalRoute } from '../../../../../plugins/http/moderation/staff-routes.js'

export default avatarRemovalRoute('moderator')
