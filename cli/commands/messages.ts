import type { Command } from 'commander'
import type { Conversation } from '../../client/index.js'
import { wholeNumber } from '../arguments.js'
import { clientCommand, connectAsMember, type ClientFlags } from '../remote/connection.js'
import { limitOption, newest } from '../remote/listing.js'
import { entryText, note, print, printChirps, printJson } from '../terminal.js'

const entryOf = ({ id, members, unread, last_chirp }: Conversation): string =>
  entryText(
    members.map(({ handle }) => `@${handle}`).join(' '),
    [`conversation ${id}`, `${unread} unread`],
    last_chirp,
  )

export default function addMessages(program: Command): void {
  clientCommand(program, 'messages', ['chirpy messages', 'chirpy messages 12 -n 5'])
    .description('list your conversations, or show the messages in one')
    .argument('[conversation]', 'its id', wholeNumber())
    .addOption(limitOption('conversations or messages'))
    .action(async (id: number | undefined, flags: ClientFlags & { limit: number }) => {
      const { conversations } = connectAsMember(flags)
      if (id)
        return printChirps(flags, await newest(flags.limit, (it) => conversations.chirps(id, it)))
      const found = await newest(flags.limit, conversations.list)
      if (flags.json) printJson(found)
      else if (found.length === 0) note('No conversations')
      else for (const conversation of found) print(entryOf(conversation))
    })
}
