import fastifyPlugin from 'fastify-plugin'
import { castVote, closeDuePolls, CLOSE_POLLS_JOB } from '../../../db/queries/chirps/polls.js'
import { findChirp } from '../../../db/queries/chirps/reading.js'
import { POLL_SECONDS } from '../../../model/bounds.js'
import type { Chirp } from '../../../model/chirps.js'
import type { NewPoll, Poll, StoredPoll } from '../../../model/polls.js'
import { asActor } from '../../../model/viewer.js'
import type { MemberContext } from '../context.js'
import { requiredLine } from '../input.js'
import { blocked, conflict, invalid, missing } from '../refused.js'

const REFUSALS = {
  missing: missing('Poll'),
  blocked,
  closed: conflict('That poll has closed', 'poll_closed'),
  'no-such-option': invalid('The poll has no such option. They are counted from 0'),
  'only-one': invalid('That poll takes one choice'),
}

/** What a post or an edit makes of a chirp's poll. Undefined if that stays as it is. */
export function planPoll(
  { options, multiple = false, expires_in }: NewPoll,
  censor: (text: string) => string,
  before?: Poll,
): StoredPoll | undefined {
  const texts = options.map((text) => censor(requiredLine('An option', text)))
  if (new Set(texts).size < texts.length) throw invalid('Each option must be different')
  // Apps send the whole poll again with any edit.
  const had = before?.options.map(({ text }) => text)
  if (texts.join('\n') === had?.join('\n') && multiple === before?.multiple) return undefined
  if (before?.closed) throw REFUSALS.closed
  if (before?.voters)
    throw conflict('A poll cannot be changed once it has a vote', 'poll_has_votes')
  const closesAt = new Date(Date.now() + 1000 * (expires_in ?? POLL_SECONDS.usual)).toISOString()
  const closes_at = before && !expires_in ? before.closes_at : closesAt
  return { options: texts.map((text) => ({ text, votes: 0 })), voters: 0, multiple, closes_at }
}

export function vote(
  { db, admission, member }: MemberContext,
  id: number,
  choices: number[],
): Promise<Chirp> {
  return admission.run('PUT /api/chirps/:id/vote', async () => {
    const inOrder = [...new Set(choices)].sort((a, b) => a - b)
    const outcome = await castVote(db, asActor(member), id, inOrder)
    if (outcome !== 'done') throw REFUSALS[outcome]
    const chirp = await findChirp(db, asActor(member), id)
    if (!chirp) throw REFUSALS.missing
    return chirp
  })
}

export default fastifyPlugin(
  async (app) => {
    app.jobs.define({
      name: CLOSE_POLLS_JOB,
      title: 'Closing a poll',
      attempts: Infinity,
      run: () => closeDuePolls(app.database.db),
    })
  },
  { name: 'polls', dependencies: ['database', 'jobs'] },
)
