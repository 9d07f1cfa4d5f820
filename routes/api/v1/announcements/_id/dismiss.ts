import { IdParams } from '../../../../../model/common.js'
import { dismiss } from '../../../announcements/_id/dismiss.js'
import { action } from '../../_declaring.js'

export const dismissForApps = action(
  {
    method: 'POST',
    summary: 'Dismiss an announcement, on every device',
    grant: 'write:accounts',
    params: IdParams,
  },
  (context, input) => context.call(dismiss, input),
)
