import type { Community, NewChirp } from '../../model/community.js'

export const CROWD_SIZE = 2000
export const VOCABULARY_SIZE = 8000

const SPAN_MS = 365 * 86_400_000
const SYLLABLES = [...'bdklmnprst'].flatMap((consonant) => [...'aeiou'].map((it) => consonant + it))
/** How far back a reply reaches for its parent. */
const REPLY_REACH = 500

export const crowdEmail = (id: number): string => `member${id}@example.com`

/** Rank 1 is the commonest word; rank N is about N times rarer. */
export function wordOfRank(rank: number): string {
  let word = ''
  for (let rest = rank + SYLLABLES.length; rest > 0; rest = Math.floor(rest / SYLLABLES.length)) {
    word += SYLLABLES[rest % SYLLABLES.length]
  }
  return word
}

/** A linear congruential generator: the same numbers, from 0 up to 1, on every machine. */
function randomFrom(state: number): () => number {
  return () => (state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0) / 2 ** 32
}

const upTo = (most: number, random: () => number): number => 1 + Math.floor(random() * most)

function* chirps(count: number, now: number): Generator<NewChirp> {
  const random = randomFrom(1)
  const words = Array.from({ length: VOCABULARY_SIZE + 1 }, (_, rank) => wordOfRank(rank))
  // Even on a logarithmic scale, which is Zipf's law.
  const word = (ranks: number) => words[Math.floor((ranks + 1) ** random())]
  for (let id = 1; id <= count; id++) {
    const parts = Array.from({ length: 3 + upTo(10, random) }, () => word(VOCABULARY_SIZE))
    if (random() < 0.1) parts.push(`#${word(200)}`)
    if (random() < 0.03) parts.unshift(`@member${upTo(CROWD_SIZE, random)}`)
    const isReply = random() < 0.1 && id > 1
    yield {
      id,
      author_id: upTo(CROWD_SIZE, random),
      reply_to_id: isReply ? id - upTo(Math.min(id - 1, REPLY_REACH), random) : undefined,
      body: parts.join(' '),
      created_at: new Date(now - SPAN_MS * (1 - id / count)),
    }
  }
}

/** Member 1 follows 5 accounts, member 2 follows 1,000, and the others 20 each. */
function* follows(): Generator<[number, number]> {
  for (let id = 1; id <= CROWD_SIZE; id++) {
    const count = [5, 1000][id - 1] ?? 20
    // A stride with no factor in common with the crowd's size meets nobody twice.
    for (let step = 1; step <= count; step++) yield [id, 1 + ((id - 1 + step * 37) % CROWD_SIZE)]
  }
}

function* likes(chirpCount: number): Generator<[number, number]> {
  const random = randomFrom(2)
  for (let id = 1; id <= chirpCount; id++) if (random() < 0.05) yield [upTo(CROWD_SIZE, random), id]
}

export function crowd(chirpCount: number, password_hash: string | null, now: number): Community {
  const ids = Array.from({ length: CROWD_SIZE }, (_, index) => index + 1)
  return {
    members: ids.map((id) => ({
      id,
      email: crowdEmail(id),
      handle: `member${id}`,
      display_name: `Member ${id}`,
      password_hash,
      is_chirpy_red: id % 10 === 0,
      created_at: new Date(now - SPAN_MS),
    })),
    chirps: chirps(chirpCount, now),
    chirpCount,
    follows: follows(),
    likes: likes(chirpCount),
    lastIds: { users: CROWD_SIZE, chirps: chirpCount },
  }
}
