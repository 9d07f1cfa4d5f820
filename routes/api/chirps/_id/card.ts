import { removeCard } from '../../../../db/queries/chirps/cards.js'
import { lockedTransaction } from '../../../../db/queries/locks.js'
import { IdParams } from '../../../../model/common.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { findOwnChirp } from '../_drafting.js'

export const dropCard = operation({
  method: 'DELETE',
  summary: 'Remove what one’s chirp shows of its link, also while that is being fetched',
  access: 'member',
  params: IdParams,
  async run(context, { id }) {
    await findOwnChirp(context, id, 'change')
    await lockedTransaction(context.db, (tx) => removeCard(tx, id))
  },
})
