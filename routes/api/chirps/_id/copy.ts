import { Type } from 'typebox'
import { Chirp } from '../../../../model/chirps.js'
import { IdParams } from '../../../../model/common.js'
import { NewOccasion } from '../../../../model/occasions.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { post, publish } from '../../chirps.js'
import { findOwnOccasion, timeOf } from '../_occasions.js'

export const copyOccasion = operation({
  method: 'POST',
  summary: 'Post one’s event again for another date, with its text and readers, and no answers',
  access: 'member',
  sharesLimitsWith: post,
  params: IdParams,
  body: Type.Pick(NewOccasion, ['starts_at']),
  status: 201,
  reply: Chirp,
  async run(context, { id, starts_at }) {
    const { body, warning, group_id, conversation_id, event } = await findOwnOccasion(context, id)
    const shift = timeOf('starts_at', starts_at, event.time_zone) - Date.parse(event.starts_at)
    const ends_at = event.ends_at && new Date(Date.parse(event.ends_at) + shift).toISOString()
    const copy = { ...event, starts_at, ends_at }
    return publish(context, { body, warning, group_id, conversation_id, event: copy })
  },
})
