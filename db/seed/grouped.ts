// The same crowd, with four fifths of its chirps in private groups.
import type { Community, NewChirp } from '../../model/community.js'
import { CROWD_SIZE, READERS } from './crowd.js'

const GROUP_COUNT = 400
/** The first half of the `READERS` are in this many groups, and the rest in none. */
export const GROUPS_JOINED = 50

const between = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, at) => first + at)

/** Group 0 has two fifths of all chirps, and none of the readers. The last has a single old one. */
function groupOfThread(id: number): number | undefined {
  if (id === 1) return GROUP_COUNT - 1
  const draw = Math.imul(id, 2_654_435_761) >>> 8
  if (draw % 5 === 0) return undefined
  return draw % 5 < 3 ? 0 : 1 + (Math.floor(draw / 5) % (GROUP_COUNT - 2))
}

function membersOf(group: number): number[] {
  const others = between(READERS + 1, CROWD_SIZE)
  if (group === 0) return others.slice(0, 500)
  const readers = group >= GROUP_COUNT - GROUPS_JOINED ? between(1, READERS / 2) : []
  return [...others.filter((id) => id % 100 === group % 100), ...readers]
}

export function grouped(crowd: Community): Community {
  const firstId = crowd.lastIds.chirps + 1
  /** By the id of each chirp, or 0. */
  const groupIds = new Int32Array(firstId)
  function* chirps(): Generator<NewChirp> {
    for (const chirp of crowd.chirps) {
      const group = groupOfThread(chirp.id)
      const own = group === undefined ? 0 : firstId + group
      groupIds[chirp.id] = chirp.reply_to_id ? (groupIds[chirp.reply_to_id] ?? 0) : own
      yield { ...chirp, group_id: groupIds[chirp.id] || undefined }
    }
  }
  function* reposts(): NonNullable<Community['reposts']> {
    for (const repost of crowd.reposts ?? []) if (!groupIds[repost[2]]) yield repost
  }
  return {
    ...crowd,
    chirps: chirps(),
    reposts: reposts(),
    groups: between(0, GROUP_COUNT - 1).map((n) => ({
      id: firstId + n,
      name: `Group ${n}`,
      memberIds: membersOf(n),
    })),
    lastIds: { ...crowd.lastIds, chirps: firstId + GROUP_COUNT },
  }
}
