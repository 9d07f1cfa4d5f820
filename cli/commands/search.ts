import type { Command } from 'commander'
import { clientCommand, connect, type ClientFlags } from '../remote/connection.js'
import { limitOption, newest } from '../remote/listing.js'
import { printChirps } from '../terminal.js'

export default function addSearch(program: Command): void {
  clientCommand(program, 'search', ['chirpy search tea cake', "chirpy search '#world' --json"])
    .description('find chirps, newest first')
    .argument('<words...>', 'words, #tags and @mentions, all of which a chirp must hold')
    .addOption(limitOption())
    .option('--operators', 'read from:, before:, after:, has:, in:, "a phrase", -word and OR')
    .action(
      async (words: string[], flags: ClientFlags & { limit: number; operators?: boolean }) => {
        const { chirps } = connect(flags).client
        const q = words.join(' ')
        const utc_offset = -new Date().getTimezoneOffset()
        printChirps(
          flags,
          await newest(flags.limit, (query) =>
            chirps.search({ ...query, q, operators: flags.operators, utc_offset }),
          ),
        )
      },
    )
}
