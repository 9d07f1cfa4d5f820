import { GaveUpError, type Client } from '../../client/index.js'
import type { Conversation, Group } from '../../model/audiences.js'
import type { Chirp } from '../../model/chirps.js'
import { sentenceOf } from '../../model/notification-phrases.js'
import type { Notification } from '../../model/notifications.js'
import type { Thread, ThreadEntry } from '../../model/threads.js'
import { inEnglish } from '../../model/words.js'
import { wholeNumber } from '../options.js'
import { clientCommand, connect, connectAsMember } from '../remote/connection.js'
import {
  groupNamed,
  limitOption,
  newest,
  PAGE_SIZE,
  printChirps,
  type ListFlags,
} from '../remote/listing.js'
import { chirpText, entryText, localTime, note, print, printJson, printList } from '../terminal.js'

clientCommand(
  'timeline',
  'show your chirps, those of the people you follow, and your groups and messages',
  ['chirpy timeline -n 5', 'chirpy timeline --everyone --follow --json'],
)
  .addOption(limitOption())
  .option('--everyone', 'show everyone’s chirps, as happens when you are not logged in')
  .option('-f, --follow', 'show the oldest first, then each new chirp as it is posted')
  .action(async (flags: ListFlags & { everyone?: boolean; follow?: boolean }) => {
    const { client, loggedIn } = connect(flags)
    const personal = loggedIn && !flags.everyone
    const list = personal ? client.chirps.timeline : client.chirps.list
    if (!flags.follow) return printChirps(flags, list)

    // The list ends, and the stream begins, at the same chirp: none is missed or shown twice.
    const lastEventId = (await newest(1, list))[0]?.id ?? 0
    const past = await newest(flags.limit, (it) => list({ ...it, max_id: lastEventId + 1 }))
    const show = (chirp: Chirp) => (flags.json ? printJson(chirp) : print(chirpText(chirp)))
    past.reverse().forEach(show)
    if (personal) return followTimeline(client, lastEventId, show)
    for await (const { event, data } of client.stream({ lastEventId })) {
      // A member's stream has their groups and conversations too.
      if (event === 'chirp' && !data.group_id && !data.conversation_id) show(data)
    }
  })

/** The stream carries everyone's chirps, so this asks the timeline itself whenever that has changed. */
async function followTimeline(
  client: Client,
  since_id: number,
  show: (chirp: Chirp) => void,
): Promise<void> {
  async function showNew(): Promise<void> {
    try {
      const page = await client.chirps.timeline({ since_id, sort: 'asc', limit: PAGE_SIZE })
      for await (const chirp of page) {
        show(chirp)
        since_id = chirp.id
      }
    } catch (error) {
      // The next change, or the stream's return, makes up for it.
      if (!(error instanceof GaveUpError)) throw error
    }
  }
  let showing = Promise.resolve()
  const catchUp = (): Promise<void> => (showing = showing.then(showNew))
  // A failure is met again by the next update, which waits for this.
  const onOpen = (): void => void catchUp().catch(() => undefined)
  for await (const { event, data } of client.stream({ extras: { updates: true }, onOpen }))
    if (event === 'update' && data.stale.some((it) => it === 'timeline' || it === 'conversations'))
      await catchUp()
}

const MAX_DEPTH = 10

clientCommand('thread', 'show the conversation around a chirp', [
  'chirpy thread 42',
  'chirpy thread 42 -n 1000 --json',
])
  .argument('<id>', 'the chirp', wholeNumber())
  .addOption(limitOption('replies', PAGE_SIZE))
  .action(async (id: number, flags: ListFlags) => {
    const { chirps } = connect(flags).client
    const read = (had: number, after?: number): Promise<Thread> =>
      chirps.thread(id, { limit: Math.min(flags.limit - had, PAGE_SIZE), after })
    const thread = await read(0)
    while (thread.next_after && thread.descendants.length < flags.limit) {
      const page = await read(thread.descendants.length, thread.next_after)
      thread.descendants.push(...page.descendants)
      thread.next_after = page.next_after
    }
    if (flags.json) return printJson(thread)
    printTree([...thread.ancestors, thread.chirp, ...thread.descendants])
    if (thread.next_after) note('There are more replies; raise --limit to see them')
  })

function printTree(entries: ThreadEntry[]): void {
  const depths = new Map<number | null, number>()
  for (const entry of entries) {
    const depth = Math.min((depths.get(entry.reply_to_id) ?? -1) + 1, MAX_DEPTH)
    depths.set(entry.id, depth)
    const text =
      'body' in entry
        ? chirpText(entry)
        : entryText(entry.muted ? 'Muted' : 'Deleted', [`chirp ${entry.id}`], null)
    print(text.replace(/^(?=.)/gm, '│ '.repeat(depth)))
  }
}

clientCommand('search', 'find chirps, newest first', [
  'chirpy search tea cake',
  "chirpy search '#world -rain' --json",
])
  .argument(
    '<words...>',
    'words, #tags and @mentions that a chirp must hold, and any of from:, before:, after:, has:, in:, "a phrase" and OR',
  )
  .addOption(limitOption())
  .action(async (words: string[], flags: ListFlags) => {
    const { chirps } = connect(flags).client
    const q = words.join(' ')
    const time_zone = Intl.DateTimeFormat().resolvedOptions().timeZone
    await printChirps(flags, (query) => chirps.search({ ...query, q, time_zone }))
  })

const lineOf = ({ id, name, visibility, membership }: Group): string =>
  entryText(
    name,
    [`group ${id}`, visibility, membership && `${membership.unread} unread`],
    null,
  ).trimEnd()

clientCommand('groups', 'list the groups, or show the chirps in one', [
  'chirpy groups',
  'chirpy groups Hiring -n 5',
])
  .argument('[group]', 'its name or id')
  .addOption(limitOption('groups or chirps'))
  .action(async (name: string | undefined, flags: ListFlags) => {
    const client = connectAsMember(flags)
    if (name !== undefined) {
      const { id } = await groupNamed(client, name)
      return printChirps(flags, (it) => client.groups.chirps(id, it))
    }
    printList(flags, 'groups', await newest(flags.limit, client.groups.list), lineOf)
  })

const entryOf = ({ id, members, unread, last_chirp }: Conversation): string =>
  entryText(
    members.map(({ handle }) => `@${handle}`).join(' '),
    [`conversation ${id}`, `${unread} unread`],
    last_chirp,
  )

clientCommand('messages', 'list your conversations, or show the messages in one', [
  'chirpy messages',
  'chirpy messages 12 -n 5',
])
  .argument('[conversation]', 'its id', wholeNumber())
  .addOption(limitOption('conversations or messages'))
  .action(async (id: number | undefined, flags: ListFlags) => {
    const { conversations } = connectAsMember(flags)
    if (id) return printChirps(flags, (it) => conversations.chirps(id, it))
    printList(flags, 'conversations', await newest(flags.limit, conversations.list), entryOf)
  })

clientCommand('notifications', 'show your mentions, replies, likes, reposts and new followers', [
  'chirpy notifications',
  'chirpy notifications --unread --mark-read',
])
  .addOption(limitOption('notifications'))
  .option('--unread', 'leave out those that you have read')
  .option('--mark-read', 'then mark the newest shown, and all before it, as read')
  .action(async (flags: ListFlags & { unread?: boolean; markRead?: boolean }) => {
    const { notifications } = connectAsMember(flags)
    const shown = (await newest(flags.limit, notifications.list)).filter(
      (it) => !(flags.unread && it.read),
    )
    printList(flags, 'notifications', shown, notificationText)
    if (flags.markRead && shown[0]) await notifications.read(shown[0].id)
  })

function notificationText({ kind, actor, chirp, group, read, created_at }: Notification): string {
  const details = [
    chirp && `chirp ${chirp.id}`,
    !!group && `group ${group.id}`,
    localTime(created_at),
    !read && 'new',
  ]
  return entryText(sentenceOf(kind, `@${actor.handle}`, inEnglish), details, chirp)
}
