// The member's groups and conversations, as the frame and the pages share them.
import type { Chirp, Conversation, Group } from '../../../client/index.js'
import { MAX_AUDIENCE_UNREAD, MAX_GROUPS } from '../../../model/bounds.js'
import { nullIfMissing } from '../../shared/failure.js'
import { address } from '../../shared/history.js'
import type { IconName } from '../../shared/icon.js'
import { frameQuery, outdate } from '../../shared/kept-queries.js'
import {
  isFollowing,
  type Absorb,
  type Change,
  type Query,
  type Reading,
} from '../../shared/query.js'
import type { Destination } from '../../shared/shell.js'
import { locale, t } from '../../shared/words.js'
import { copied, pruneCopies, withCopy } from '../device/copy.js'
import type { Marker } from '../live/reading.js'
import { nameOf } from '../people/name.js'
import { api, memberId } from '../session.js'
import { keepChirp, keepPerson, personOf, type Person } from '../store/store.js'

export const groupPath = (id: number): string => `/app/groups/${id}`
export const conversationPath = (id: number): string => `/app/messages/${id}`

export const groupIcon = (group?: Group | null): IconName =>
  group?.visibility === 'open' ? 'group' : 'lock'

export const groupDestination = (group: Group): Destination => ({
  href: groupPath(group.id),
  label: group.name,
  icon: groupIcon(group),
})

type Progress = Pick<Conversation, 'last_read_id' | 'unread'>

const collator = new Intl.Collator(locale)

/** For what holds counts of the unread. They come in an update of their own, after the chirps. */
const counting =
  <T>(count: (known: T, change: Change) => T): Absorb<T> =>
  (known, change) => {
    if (change.unread) return count(known, change)
    return (change.posts ?? change.messages) && known
  }

/** A count from before the member last read on is out of date. */
export function withUnread<T extends Progress>(id: number, known: T, { unread }: Change): T {
  const now = unread?.find((it) => it.id === id)
  if (!now || now.last_read_id < known.last_read_id) return known
  return { ...known, last_read_id: now.last_read_id, unread: now.unread }
}

/** By name. */
export const ownGroups = (): Query<Group[]> =>
  frameQuery(
    'own groups',
    async (reading) => {
      const query = { joined: true, limit: MAX_GROUPS }
      const { items } = await copied('groups', api.groups.list)(query, reading)
      pruneCopies('groups/', items)
      return items.sort((a, b) => collator.compare(a.name, b.name))
    },
    ['groups'],
    {
      absorb: counting((groups, change) =>
        groups.map((it) => ({
          ...it,
          membership: it.membership && withUnread(it.id, it.membership, change),
        })),
      ),
    },
  )

/** Undefined while it loads, and null if the member knows of no such group. */
export function groupOf(id: number): Group | null | undefined {
  const own = ownGroups().data
  const load = (reading: Reading) => api.groups.get(id, reading).catch(nullIfMissing)
  return (
    own &&
    (own.find((it) => it.id === id) ?? frameQuery(`group ${id}`, load, [`audience:${id}`]).data)
  )
}

export const unreadMessages = (): number =>
  frameQuery('unread messages', api.conversations.unread, ['conversations'], {
    absorb: counting((_, { unread_messages: count = 0 }) => ({ count })),
  }).data?.count ?? 0

export type KeptConversation = Omit<Conversation, 'members' | 'former_members' | 'last_chirp'> & {
  memberIds: number[]
  formerIds: number[]
  lastId?: number
}

export const keepConversation = (
  { members, former_members, last_chirp, ...rest }: Conversation,
  reading: Reading,
): KeptConversation => ({
  ...rest,
  memberIds: members.map((person) => keepPerson(person, reading)),
  formerIds: former_members.map((person) => keepPerson(person, reading)),
  lastId: last_chirp ? keepChirp(last_chirp, reading) : undefined,
})

export const conversationQuery = (id: number): Query<KeptConversation | null> =>
  frameQuery(
    `conversation ${id}`,
    async (reading) => {
      const found = await withCopy(
        `conversations/${id}`,
        reading,
        api.conversations.get(id, reading),
      ).catch(nullIfMissing)
      return found && keepConversation({ ...found, last_chirp: null }, reading)
    },
    [`audience:${id}`, 'conversations'],
    { absorb: counting((known, change) => known && withUnread(id, known, change)) },
  )

/** The latest few, as places to go to or share with. */
export const recentConversations = (limit?: number): KeptConversation[] =>
  frameQuery(
    `recent conversations ${limit}`,
    async (reading) =>
      (await api.conversations.list({ limit }, reading)).items.map((it) =>
        keepConversation(it, reading),
      ),
    ['conversations'],
  ).data ?? []

export const othersIn = ({ memberIds }: KeptConversation): Person[] =>
  memberIds.filter((id) => id !== memberId.value).map(personOf)

/** For a heading, which in English needs no “and”. */
export function listNames(names: string[]): string {
  // Unless each is isolated, a name from the right would move the @ of a handle beside it.
  const isMixed = document.dir === 'rtl' || /[\p{sc=Arab}\p{sc=Hebr}]/u.test(names.join())
  const isolated = names.map((it) => (isMixed ? `\u2068${it}\u2069` : it))
  return new Intl.ListFormat(locale, { style: 'narrow' }).format(isolated)
}

export function titleOf(conversation: KeptConversation): string {
  const { memberIds, formerIds, is_pair } = conversation
  const names = (people: Person[]) => listNames(people.map(nameOf))
  const here = names(othersIn(conversation)) || t('Only you')
  if (formerIds.length === 0)
    return is_pair || memberIds.length > 2 ? here : `${here} ${t('went away|(others left)')}`
  const gone = t('went away|{count, plural, one {({names} left)} other {({names} left)}}', {
    count: formerIds.length,
    names: names(formerIds.map(personOf)),
  })
  return `${here} ${gone}`
}

export const markerOf = (
  kind: 'groups' | 'conversations',
  id: number,
  { last_read_id, unread }: Progress,
): Marker => ({
  readId: last_read_id,
  unread,
  most: MAX_AUDIENCE_UNREAD,
  async move(upToId) {
    await api[kind].read(id, upToId, { attempts: 1 })
    // The stream brings a conversation's new counts.
    if (kind === 'groups' || !isFollowing.value) outdate([kind], true)
  },
})

/** The group whose page is open. */
export const openGroupId = (): number | undefined =>
  Number(/^\/app\/groups\/(\d+)/.exec(address.value.path)?.[1]) || undefined

/** Whether moderators have a say in it without a report. */
export const isModerated = ({ group_id, conversation_id }: Chirp): boolean =>
  group_id ? groupOf(group_id)?.visibility === 'open' : !conversation_id
