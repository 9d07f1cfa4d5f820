import { listProfiles } from '../../../db/queries/people/profiles.js'
import { setRelationship, type Relationship } from '../../../db/queries/people/relationships.js'
import { IdParams, type Range } from '../../../model/common.js'
import { Profile } from '../../../model/users.js'
import { phrase } from '../../../model/words.js'
import { conflict, denied, invalid, missing } from '../../../plugins/http/errors/http-error.js'
import { list, toggle, type Operation, type Toggle } from '../../../plugins/operations/operation.js'
import { requireChirp, requireShownAccount } from '../_finding.js'

type Kind = Parameters<typeof listProfiles>[3]

const REQUIRE = { User: requireShownAccount, Chirp: requireChirp }

/** A page of those who stand in some way to the member or chirp that the path names. */
export const peopleOf = (
  owner: keyof typeof REQUIRE,
  kind: Kind,
  summary: string,
): Operation<{ id: number; range: Range }, Profile[]> =>
  list({
    summary,
    access: 'anyone',
    params: IdParams,
    item: Profile,
    sort: 'desc',
    async run({ db, viewer }, { id, range }) {
      await REQUIRE[owner](db, viewer, id)
      return listProfiles(db, viewer, range, kind, id)
    },
  })

export const ownPeople = (kind: Kind, summary: string): Operation<{ range: Range }, Profile[]> =>
  list({
    summary,
    access: 'member',
    item: Profile,
    sort: 'desc',
    run: ({ db, viewer, member }, { range }) => listProfiles(db, viewer, range, kind, member.id),
  })

const REFUSALS = {
  follow: {
    self: phrase('You cannot follow yourself'),
    full: phrase('You cannot follow any more accounts'),
  },
  mute: {
    self: phrase('You cannot mute yourself'),
    full: phrase('You cannot mute any more accounts'),
  },
  block: {
    self: phrase('You cannot block yourself'),
    full: phrase('You cannot block any more accounts'),
  },
}

/** Begins or ends following, muting or blocking a member. */
export const relationship = (verb: Relationship, summaries: [on: string, off: string]): Toggle =>
  toggle({
    summaries,
    async run({ db, member }, id, wanted) {
      if (wanted && id === member.id) throw invalid(REFUSALS[verb].self)
      const outcome = await setRelationship(db, verb, { user_id: member.id, target_id: id }, wanted)
      if (outcome === 'missing') throw missing('User not found')
      if (outcome === 'blocked')
        throw denied('You cannot follow while one of you blocks the other', 'blocked')
      if (outcome === 'too-many') throw conflict(REFUSALS[verb].full, 'too_many')
    },
  })
