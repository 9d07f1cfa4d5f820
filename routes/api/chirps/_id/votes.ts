import { Type } from 'typebox'
import { findChirp } from '../../../../db/queries/chirps/reading.js'
import { listVoters } from '../../../../db/queries/people/profiles.js'
import { IdParams, pageFields } from '../../../../model/common.js'
import { Choice, Vote } from '../../../../model/polls.js'
import { Profile } from '../../../../model/users.js'
import { denied, found } from '../../../../plugins/http/errors/http-error.js'
import { list } from '../../../../plugins/operations/operation.js'

export const voters = list({
  summary: 'Who chose what, in a poll that shows its voters',
  access: 'anyone',
  params: IdParams,
  query: Type.Object({ choice: Type.Optional(Choice), ...pageFields }),
  item: Type.Object({ ...Profile.properties, ...Vote.properties }),
  sort: 'desc',
  async run({ db, viewer }, { id, choice, range }) {
    const poll = found('Poll not found', (await findChirp(db, viewer, id))?.poll)
    if (!poll.show_voters) throw denied('The votes in that poll are secret', 'poll_is_secret')
    return listVoters(db, viewer, range, id, choice)
  },
})
