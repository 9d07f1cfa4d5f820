import { listPinned } from '../../db/queries/chirps/kept.js'
import { ofSiteOrGroup } from './_audiences.js'

export const pinnedChirps = ofSiteOrGroup(
  'The chirps that are pinned to a group, or else to the site, with its announcements',
  listPinned,
)
