import type { Command } from 'commander'
import type { Chirp, Client } from '../../client/index.js'
import { clientCommand, connect, type ClientFlags } from '../remote/connection.js'
import { limitOption, newest } from '../remote/listing.js'
import { printChirp, printChirps, printJson } from '../terminal.js'

interface Flags extends ClientFlags {
  limit: number
  everyone?: boolean
  follow?: boolean
}

export default function addTimeline(program: Command): void {
  clientCommand(program, 'timeline', [
    'chirpy timeline -n 5',
    'chirpy timeline --everyone --follow --json',
  ])
    .description('show your chirps and those of the people you follow')
    .addOption(limitOption())
    .option('--everyone', 'show everyone’s chirps, as happens when you are not logged in')
    .option('-f, --follow', 'show the oldest first, then each new chirp as it is posted')
    .action(async (flags: Flags) => {
      const { client, loggedIn } = connect(flags)
      const personal = loggedIn && !flags.everyone
      const list = personal ? client.chirps.timeline : client.chirps.list
      if (!flags.follow) return printChirps(flags, await newest(flags.limit, list))

      // The list ends, and the stream begins, at the same chirp: none is missed or shown twice.
      const lastEventId = (await newest(1, client.chirps.list))[0]?.id ?? 0
      const authors = personal ? await timelineAuthors(client) : undefined
      const past = await newest(flags.limit, (it) => list({ ...it, max_id: lastEventId + 1 }))
      const show: (chirp: Chirp) => void = flags.json ? printJson : printChirp
      past.reverse().forEach(show)
      for await (const { event, data } of client.stream({ lastEventId })) {
        if (event === 'chirp' && (authors?.has(data.author_id) ?? true)) show(data)
      }
    })
}

/** The stream carries everyone's chirps, so a timeline has to be picked out of it. */
async function timelineAuthors(client: Client): Promise<Set<number>> {
  const { id } = await client.me.get()
  const authors = new Set([id])
  for await (const user of await client.users.following(id, { limit: 200 })) authors.add(user.id)
  return authors
}
