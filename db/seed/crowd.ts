import type { Community, NewChirp } from '../../model/community.js'

export const CROWD_SIZE = 2000
export const VOCABULARY_SIZE = 8000

const SPAN_MS = 365 * 86_400_000
const SYLLABLES = [...'bdklmnprst'].flatMap((consonant) => [...'aeiou'].map((it) => consonant + it))
/** How far back a reply reaches for its parent. */
const REPLY_REACH = 500

/** After every so many chirps comes a repost, which takes an id of theirs. */
export const CHIRPS_A_REPOST = 50
/** Up to this id, odd members follow 5 accounts and even members 1,000. The rest follow 20. */
export const READERS = 100

/** The id of the `n`th chirp. */
export const chirpId = (n: number): number => n + Math.floor((n - 1) / CHIRPS_A_REPOST)

const timeOf = (n: number, count: number, now: number): Date =>
  new Date(now - SPAN_MS * (1 - n / count))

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
  let lastReply = 0
  for (let n = 1; n <= count; n++) {
    const parts = Array.from({ length: 3 + upTo(10, random) }, () => word(VOCABULARY_SIZE))
    if (random() < 0.1) parts.push(`#${word(200)}`)
    if (random() < 0.03) parts.unshift(`@member${upTo(CROWD_SIZE, random)}`)
    const isReply = random() < 0.1 && n > 1
    // Half of the replies answer another, which makes threads of some depth.
    const parent = (random() < 0.5 && lastReply) || n - upTo(Math.min(n - 1, REPLY_REACH), random)
    if (isReply) lastReply = n
    yield {
      id: chirpId(n),
      author_id: upTo(CROWD_SIZE, random),
      reply_to_id: isReply ? chirpId(parent) : undefined,
      body: parts.join(' '),
      created_at: timeOf(n, count, now),
    }
  }
}

function* follows(): Generator<[number, number]> {
  for (let id = 1; id <= CROWD_SIZE; id++) {
    const count = id > READERS ? 20 : id % 2 ? 5 : 1000
    // A stride with no factor in common with the crowd's size meets nobody twice.
    for (let step = 1; step <= count; step++) yield [id, 1 + ((id - 1 + step * 37) % CROWD_SIZE)]
  }
}

function* likes(chirpCount: number): Generator<[number, number]> {
  const random = randomFrom(2)
  for (let n = 1; n <= chirpCount; n++)
    if (random() < 0.05) yield [upTo(CROWD_SIZE, random), chirpId(n)]
}

function* reposts(chirpCount: number, now: number): NonNullable<Community['reposts']> {
  const random = randomFrom(3)
  for (let n = CHIRPS_A_REPOST; n < chirpCount; n += CHIRPS_A_REPOST) {
    const recent = chirpId(n + 1 - upTo(CHIRPS_A_REPOST, random))
    yield [chirpId(n) + 1, upTo(CROWD_SIZE, random), recent, timeOf(n, chirpCount, now)]
  }
}

const CHIRPS_A_PICTURE = 31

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
    reposts: reposts(chirpCount, now),
    pictured: Array.from({ length: chirpCount / CHIRPS_A_PICTURE }, (_, at) =>
      chirpId((at + 1) * CHIRPS_A_PICTURE),
    ),
    notifies: true,
    lastIds: { users: CROWD_SIZE, chirps: chirpId(chirpCount) },
  }
}
