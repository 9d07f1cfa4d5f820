import { findMarker, setMarker } from '../../../db/queries/accounts/markers.js'
import { findHomeMarker } from '../../../db/queries/chirps/home-marker.js'
import { HomeMarker, ReadingPlace } from '../../../model/chirps.js'
import { operation } from '../../../plugins/operations/operation.js'

export const getMarker = operation({
  method: 'GET',
  summary: 'Where one left off on Home, and how much is new',
  access: 'member',
  reply: HomeMarker,
  async run({ db, member, viewer, server }) {
    const id = (await findMarker(db, member.id))?.last_read_id ?? null
    return findHomeMarker(db, viewer, server.site.settings.home, id)
  },
})

export const moveMarker = operation({
  method: 'PUT',
  summary: 'Move that place on. It never moves back',
  access: 'member',
  body: ReadingPlace,
  run: ({ db, member }, { last_read_id }) =>
    setMarker(db, member.id, last_read_id, { onlyOnward: true }),
})
