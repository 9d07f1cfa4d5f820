import type { OnProgress } from '../../model/progress.js'
import { loadCommunity } from '../bulk/community.js'
import { crowd } from './crowd.js'
import { grouped } from './grouped.js'
import { sample } from './sample.js'

export {
  chirpId,
  CHIRPS_A_REPOST,
  CROWD_SIZE,
  crowdEmail,
  READERS,
  VOCABULARY_SIZE,
  wordOfRank,
} from './crowd.js'
export { SAMPLE_EMAIL } from './sample.js'

export interface SeedOptions {
  /** Shared by every account. Without it, nobody can log in. */
  passwordHash?: string
  /** The moment that the chirps lead up to. Nothing else differs from one run to the next. */
  now?: number
  onProgress?: OnProgress
}

/** Fills an empty database with a small community that is pleasant to look at. */
export function seedSample(url: string, options: SeedOptions = {}): Promise<void> {
  const { passwordHash = null, now = Date.now(), onProgress } = options
  return loadCommunity(url, sample(passwordHash, now), { onProgress })
}

/** Fills an empty database with generated members and chirps, for measuring. */
export function seedMany(
  url: string,
  options: SeedOptions & { chirps: number; hasGroups?: boolean },
): Promise<void> {
  const { chirps, passwordHash = null, now = Date.now(), onProgress } = options
  const community = crowd(chirps, passwordHash, now)
  return loadCommunity(url, options.hasGroups ? grouped(community) : community, { onProgress })
}
