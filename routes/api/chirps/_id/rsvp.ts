import { setRsvp } from '../../../../db/queries/chirps/rsvps.js'
import { OCCASION } from '../../../../model/bounds.js'
import { Chirp } from '../../../../model/chirps.js'
import { IdParams } from '../../../../model/common.js'
import { NewRsvp } from '../../../../model/occasions.js'
import { asActor } from '../../../../model/viewer.js'
import {
  blocked,
  conflict,
  invalid,
  missing,
  tooMany,
} from '../../../../plugins/http/errors/http-error.js'
import type { Context } from '../../../../plugins/operations/context.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { findOccasion } from '../_occasions.js'

const REFUSALS = {
  missing: missing('Event not found'),
  blocked,
  over: conflict('That event is over', 'event_over'),
  full: conflict(
    'There is no room for more guests. You keep the places that you had',
    'event_full',
  ),
  'too-large': invalid('That is more people than the event has places', 'party_too_large'),
  'too-many': tooMany(
    'An event takes {max, plural, one {{max} answer} other {{max} answers}}',
    OCCASION.answers,
  ),
}

async function answer({ db, member }: Context, id: number, given?: NewRsvp): Promise<void> {
  const refusal = await setRsvp(db, asActor(member), id, given)
  if (refusal) throw REFUSALS[refusal]
}

export const rsvp = operation({
  method: 'PUT',
  summary: 'Answer a chirp’s event, or change one’s answer',
  access: 'member',
  params: IdParams,
  body: NewRsvp,
  reply: Chirp,
  run: (context, { id, ...given }) =>
    answer(context, id, given).then(() => findOccasion(context, id)),
})

export const withdrawRsvp = operation({
  method: 'DELETE',
  summary: 'Withdraw one’s answer to an event',
  access: 'member',
  params: IdParams,
  run: (context, { id }) => answer(context, id),
})
