import { reposters } from '../../../chirps/_id/reposts.js'
import { accountsOfStatus } from '../../_declaring.js'

export const rebloggedBy = accountsOfStatus(reposters, 'Who boosted a status')
