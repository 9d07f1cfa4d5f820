// Each chirp and member, once. Queries hold their ids, and only the server's answers and updates write here.
import type { Chirp, ChirpPatch, Profile, User } from '../../../client/index.js'
import { heldTopics } from '../../shared/kept-queries.js'
import { nextMoment, type Reading } from '../../shared/query.js'
import { Records } from './records.js'

/** What every answer that names a member says of them. */
export type Person = Chirp['author'] & { id: number }

const chirps = new Records<
  Omit<Chirp, 'author' | 'reactions'> & ChirpPatch & { isDeleted: boolean }
>()
const members = new Records<Profile & User>()

/** An answer leaves these out when they are unset. */
const UNSET_IN_CHIRP = {
  warning: undefined,
  media: undefined,
  files: undefined,
  poll: undefined,
  event: undefined,
  card: undefined,
  linked_chirp_id: undefined,
  mentions: undefined,
  pinned: undefined,
  hidden: undefined,
  liked: false,
  reposted: false,
  bookmarked: false,
}

const UNSET_IN_PROFILE = { hidden: undefined, has_left: undefined }

const joined = new WeakMap<object, Chirp>()

/** Undefined once it is deleted. It is the same object until it changes, so that its card is not drawn again. */
export function chirpOf(id: number | undefined): Chirp | undefined {
  const stored = id ? chirps.read(id) : undefined
  if (!stored?.author_id || stored.isDeleted) return undefined
  const author = personOf(stored.author_id)
  if (joined.get(stored)?.author !== author) {
    const reactions = stored.reactions?.map((it) => ({
      ...it,
      mine: !!stored.reacted?.includes(it.emoji),
    }))
    joined.set(stored, { ...stored, reactions, author } as Chirp)
  }
  return joined.get(stored)
}

/** These two take an id that a query holds, from `keepPerson` and from `keepProfile`. */
export const personOf = (id: number): Person => members.read(id) as Person
export const profileOf = (id: number): Profile => members.read(id) as Profile
export const accountOf = (id: number): User => members.read(id) as User

type Source = Pick<Reading, 'startedAt' | 'topics'>

/** For what a write answers with. Call it before the write. */
export const answerToWrite = (): Source => ({ startedAt: nextMoment(), topics: new Set() })

/** Each of these three gives the id, and makes the query depend on it. */
export function keepPerson(person: Person, { startedAt, topics }: Source): number {
  topics.add(`member:${person.id}`)
  members.write(person, startedAt)
  sweep()
  return person.id
}

export const keepProfile = (profile: Profile, source: Source): number =>
  keepPerson({ ...UNSET_IN_PROFILE, ...profile }, source)

export function keepChirp({ author, reactions, ...chirp }: Chirp, source: Source): number {
  source.topics.add(`chirp:${chirp.id}`)
  // Kept apart, since an update for all readers has only the counts.
  const reacted = reactions?.flatMap((it) => (it.mine ? it.emoji : []))
  chirps.write({ ...UNSET_IN_CHIRP, ...chirp, reactions, reacted }, source.startedAt)
  keepPerson({ ...author, id: chirp.author_id }, source)
  return chirp.id
}

export function patchChirp(patch: ChirpPatch & { isDeleted?: true }): void {
  chirps.write(patch, nextMoment())
  sweep()
}

export function patchMember(patch: Partial<Profile & User> & { id: number }): void {
  members.write(patch, nextMoment())
}

const SPARE_RECORDS = 2000
let sweptSize = 0

/** The store holds what the kept queries do, and at most `SPARE_RECORDS` more. */
function sweep() {
  if (chirps.size + members.size < sweptSize + SPARE_RECORDS) return
  const held = heldTopics()
  chirps.keepOnly((id) => held.has(`chirp:${id}`))
  members.keepOnly((id) => held.has(`member:${id}`))
  sweptSize = chirps.size + members.size
}

export function emptyStore(): void {
  for (const records of [chirps, members]) records.clear(nextMoment())
  sweptSize = 0
}
