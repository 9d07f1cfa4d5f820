import { Type } from 'typebox'
import { findTokenHolder } from '../../db/queries/accounts/one-time-tokens.js'
import { listOccasions } from '../../db/queries/chirps/occasions.js'
import { asMember } from '../../model/viewer.js'
import { digest } from '../../plugins/auth/secrets.js'
import { found } from '../../plugins/http/errors/http-error.js'
import { operation } from '../../plugins/operations/operation.js'
import { asCalendar, CALENDAR_FILE, calendarOf } from './_calendar.js'

export const calendarFeed = operation({
  method: 'GET',
  summary: 'The events that a member may see, from 30 days ago on, for a calendar to subscribe to',
  access: 'anyone',
  public: true,
  params: Type.Object({ secret: Type.String({ description: 'It may end in `.ics`' }) }),
  reply: CALENDAR_FILE,
  noStore: true,
  async run(context, { secret }) {
    const { db, server } = context
    const holder = await findTokenHolder(db, 'calendar', digest(secret.replace(/\.ics$/, '')))
    const { id } = found('Calendar not found', !holder?.suspended_at && holder)
    const chirps = await listOccasions(db, asMember(id), { pastDays: 30, limit: 1000 })
    return calendarOf(context, chirps, server.site.settings.name)
  },
  respond: asCalendar,
})
