import { Type } from 'typebox'
import { listRsvps } from '../../../../db/queries/chirps/rsvps.js'
import { Person } from '../../../../model/chirps.js'
import { Id, IdParams } from '../../../../model/common.js'
import { Rsvp } from '../../../../model/occasions.js'
import { list } from '../../../../plugins/operations/operation.js'
import { findOccasion } from '../_occasions.js'

export const answers = list({
  summary: 'Who has answered a chirp’s event, in the order of its waiting list',
  access: 'anyone',
  params: IdParams,
  item: Type.Object({ id: Id, user: Person, ...Rsvp.properties }),
  sort: 'asc',
  run: (context, { id, range }) =>
    findOccasion(context, id).then(() => listRsvps(context.db, id, range)),
})
