import { dismissNotifications } from '../../../../db/queries/notifications/notifications.js'
import { action } from '../_declaring.js'

export const clearNotifications = action(
  {
    method: 'POST',
    summary: 'Remove all of one’s notifications',
    grant: 'write:notifications',
  },
  ({ db, member }) => dismissNotifications(db, member.id),
)
