import type { Command } from 'commander'
import type { Conversation, Group, Notification } from '../../client/index.js'
import { sentenceOf } from '../../model/notification-phrases.js'
import { inEnglish } from '../../model/words.js'
import { wholeNumber } from '../arguments.js'
import { groupNamed } from '../remote/audiences.js'
import { clientCommand, connectAsMember, type ClientFlags } from '../remote/connection.js'
import { limitOption, newest } from '../remote/listing.js'
import { entryText, localTime, note, print, printChirps, printJson } from '../terminal.js'

function printList<Item>(
  { json }: ClientFlags,
  noun: string,
  items: Item[],
  textOf: (item: Item) => string,
): void {
  if (json) printJson(items)
  else if (items.length === 0) note(`No ${noun}`)
  else for (const item of items) print(textOf(item))
}

const lineOf = ({ id, name, visibility, membership }: Group): string =>
  entryText(
    name,
    [`group ${id}`, visibility, membership && `${membership.unread} unread`],
    null,
  ).trimEnd()

function addGroups(program: Command): void {
  clientCommand(program, 'groups', ['chirpy groups', 'chirpy groups Hiring -n 5'])
    .description('list the groups, or show the chirps in one')
    .argument('[group]', 'its name or id')
    .addOption(limitOption('groups or chirps'))
    .action(async (name: string | undefined, flags: ClientFlags & { limit: number }) => {
      const client = connectAsMember(flags)
      if (name !== undefined) {
        const { id } = await groupNamed(client, name)
        return printChirps(flags, await newest(flags.limit, (it) => client.groups.chirps(id, it)))
      }
      printList(flags, 'groups', await newest(flags.limit, client.groups.list), lineOf)
    })
}

const entryOf = ({ id, members, unread, last_chirp }: Conversation): string =>
  entryText(
    members.map(({ handle }) => `@${handle}`).join(' '),
    [`conversation ${id}`, `${unread} unread`],
    last_chirp,
  )

function addMessages(program: Command): void {
  clientCommand(program, 'messages', ['chirpy messages', 'chirpy messages 12 -n 5'])
    .description('list your conversations, or show the messages in one')
    .argument('[conversation]', 'its id', wholeNumber())
    .addOption(limitOption('conversations or messages'))
    .action(async (id: number | undefined, flags: ClientFlags & { limit: number }) => {
      const { conversations } = connectAsMember(flags)
      if (id)
        return printChirps(flags, await newest(flags.limit, (it) => conversations.chirps(id, it)))
      printList(flags, 'conversations', await newest(flags.limit, conversations.list), entryOf)
    })
}

interface NotificationsFlags extends ClientFlags {
  limit: number
  unread?: boolean
  markRead?: boolean
}

function addNotifications(program: Command): void {
  clientCommand(program, 'notifications', [
    'chirpy notifications',
    'chirpy notifications --unread --mark-read',
  ])
    .description('show your mentions, replies, likes, reposts and new followers')
    .addOption(limitOption('notifications'))
    .option('--unread', 'leave out those that you have read')
    .option('--mark-read', 'then mark the newest shown, and all before it, as read')
    .action(async (flags: NotificationsFlags) => {
      const { notifications } = connectAsMember(flags)
      const shown = (await newest(flags.limit, notifications.list)).filter(
        (it) => !(flags.unread && it.read),
      )
      printList(flags, 'notifications', shown, notificationText)
      if (flags.markRead && shown[0]) await notifications.read(shown[0].id)
    })
}

function notificationText({ kind, actor, chirp, group, read, created_at }: Notification): string {
  const details = [
    chirp && `chirp ${chirp.id}`,
    !!group && `group ${group.id}`,
    localTime(created_at),
    !read && 'new',
  ]
  return entryText(sentenceOf(kind, `@${actor.handle}`, inEnglish), details, chirp)
}

export default [addGroups, addMessages, addNotifications]
