import { groupChirps } from '../../groups/_id/chirps.js'
import { sameAs, statusList } from '../_declaring.js'

export const listStatuses = statusList(sameAs(groupChirps, 'The statuses in a group', 'read:lists'))
