import type { Command } from 'commander'
import type { Thread, ThreadEntry } from '../../client/index.js'
import { wholeNumber } from '../arguments.js'
import { clientCommand, connect, type ClientFlags } from '../remote/connection.js'
import { limitOption, PAGE_SIZE } from '../remote/listing.js'
import { chirpText, entryText, note, print, printJson } from '../terminal.js'

const MAX_DEPTH = 10

export default function addThread(program: Command): void {
  clientCommand(program, 'thread', ['chirpy thread 42', 'chirpy thread 42 -n 1000 --json'])
    .description('show the conversation around a chirp')
    .argument('<id>', 'the chirp', wholeNumber())
    .addOption(limitOption('replies', PAGE_SIZE))
    .action(async (id: number, flags: ClientFlags & { limit: number }) => {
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
}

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
