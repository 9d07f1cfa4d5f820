import { castVote } from '../../../../db/queries/chirps/polls.js'
import { findChirp } from '../../../../db/queries/chirps/reading.js'
import { Chirp } from '../../../../model/chirps.js'
import { IdParams } from '../../../../model/common.js'
import { Vote } from '../../../../model/polls.js'
import { asActor } from '../../../../model/viewer.js'
import { blocked, found, invalid, missing } from '../../../../plugins/http/errors/http-error.js'
import type { Context } from '../../../../plugins/operations/context.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { pollClosed } from '../_drafting.js'

const REFUSALS = {
  missing: missing('Poll not found'),
  blocked,
  closed: pollClosed,
  'no-such-option': invalid('The poll has no such option. They are counted from 0'),
  'only-one': invalid('That poll takes one choice'),
}

async function setVote({ db, member }: Context, id: number, choices: number[] | null) {
  const outcome = await castVote(db, asActor(member), id, choices)
  if (outcome !== 'done') throw REFUSALS[outcome]
  return found('Poll not found', await findChirp(db, asActor(member), id))
}

export const vote = operation({
  method: 'PUT',
  summary: 'Vote in a chirp’s poll, or change one’s vote',
  access: 'member',
  params: IdParams,
  body: Vote,
  reply: Chirp,
  run(context, { id, choices }) {
    const inOrder = [...new Set(choices)].sort((a, b) => a - b)
    return setVote(context, id, inOrder)
  },
})

export const unvote = operation({
  method: 'DELETE',
  summary: 'Withdraw one’s vote, while the poll is open',
  access: 'member',
  params: IdParams,
  reply: Chirp,
  run: (context, { id }) => setVote(context, id, null),
})
