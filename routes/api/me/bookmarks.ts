import { listBookmarks } from '../../../db/queries/chirps/reading.js'
import { Chirp } from '../../../model/chirps.js'
import { list } from '../../../plugins/operations/operation.js'

export const bookmarks = list({
  summary: 'The chirps one has bookmarked, the last saved first',
  access: 'member',
  item: Chirp,
  sort: 'desc',
  etag: true,
  run: ({ db, viewer }, { range }) => listBookmarks(db, viewer, range),
})
