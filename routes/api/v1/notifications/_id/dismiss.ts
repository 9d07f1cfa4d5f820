import { dismissNotifications } from '../../../../../db/queries/notifications/notifications.js'
import { IdParams } from '../../../../../model/common.js'
import { action } from '../../_declaring.js'

export const dismissNotification = action(
  {
    method: 'POST',
    summary: 'Remove a notification',
    grant: 'write:notifications',
    params: IdParams,
  },
  ({ db, member }, { id }) => dismissNotifications(db, member.id, id),
)
