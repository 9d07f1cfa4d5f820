// What groups and conversations have alike.
import type { Db } from '../../db/connection/handle.js'
import { listChirpsIn } from '../../db/queries/audiences/chirps.js'
import { markAudienceRead } from '../../db/queries/audiences/read-marks.js'
import { isInConversation, listGroups } from '../../db/queries/audiences/reading.js'
import type { List } from '../../db/queries/chirps/reading.js'
import { PlaceQuery, ReadUpTo, type Group } from '../../model/audiences.js'
import { Chirp } from '../../model/chirps.js'
import { IdParams, justOne, type Range } from '../../model/common.js'
import type { Viewer } from '../../model/viewer.js'
import { denied, found } from '../../plugins/http/errors/http-error.js'
import { list, operation, type Operation } from '../../plugins/operations/operation.js'

export const tokenConfined = denied(
  'That token was not made with leave to reach groups and conversations',
  'token_not_private',
)

export const requireGroup = async (db: Db, viewer: Viewer, id: number): Promise<Group> =>
  found('Group not found', (await listGroups(db, viewer, justOne(id)))[0])

export const requireInConversation = async (db: Db, viewer: Viewer, id: number): Promise<unknown> =>
  found('Conversation not found', await isInConversation(db, viewer, id))

const REQUIRE = { group: requireGroup, conversation: requireInConversation }

export const chirpsIn = (
  noun: keyof typeof REQUIRE,
): Operation<{ id: number; range: Range }, Chirp[]> =>
  list({
    summary: `The chirps in a ${noun}`,
    access: 'member',
    params: IdParams,
    item: Chirp,
    sort: 'desc',
    etag: true,
    async run({ db, viewer }, { id, range }) {
      await REQUIRE[noun](db, viewer, id)
      return listChirpsIn(db, viewer, range, { audienceId: id })
    },
  })

/** A list of the site's chirps, or of one group's. */
export const ofSiteOrGroup = (
  summary: string,
  read: List<[{ groupId: number }]>,
): Operation<PlaceQuery & { range: Range }, Chirp[]> =>
  list({
    summary,
    access: 'anyone',
    query: PlaceQuery,
    item: Chirp,
    sort: 'desc',
    etag: true,
    async run({ db, viewer }, { group_id, range }) {
      if (group_id) await requireGroup(db, viewer, group_id)
      return read(db, viewer, range, { groupId: group_id ?? 0 })
    },
  })

export const markingRead = (
  noun: keyof typeof REQUIRE,
): Operation<{ id: number; up_to_id?: number }, void> =>
  operation({
    method: 'POST',
    summary: `Mark a ${noun} as read`,
    access: 'member',
    params: IdParams,
    body: ReadUpTo,
    async run({ db, viewer }, { id, up_to_id }) {
      await REQUIRE[noun](db, viewer, id)
      await markAudienceRead(db, viewer, id, up_to_id)
    },
  })
