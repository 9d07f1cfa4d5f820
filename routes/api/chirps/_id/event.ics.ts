import { IdParams } from '../../../../model/common.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { asCalendar, CALENDAR_FILE, calendarOf } from '../../_calendar.js'
import { findOccasion } from '../_occasions.js'

export const occasionFile = operation({
  method: 'GET',
  summary: 'A chirp’s event, for a calendar',
  access: 'anyone',
  params: IdParams,
  reply: CALENDAR_FILE,
  run: async (context, { id }) => calendarOf(context, [await findOccasion(context, id)]),
  respond: asCalendar,
})
