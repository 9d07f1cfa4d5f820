import { likers } from '../../../chirps/_id/likes.js'
import { accountsOfStatus } from '../../_declaring.js'

export const favouritedBy = accountsOfStatus(likers, 'Who favourited a status')
