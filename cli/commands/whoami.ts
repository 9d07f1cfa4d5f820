import type { Command } from 'commander'
import { clientCommand, connectAsMember, type ClientFlags } from '../remote/connection.js'
import { printResult } from '../terminal.js'

export default function addWhoami(program: Command): void {
  clientCommand(program, 'whoami', ['chirpy whoami', 'chirpy whoami --json'])
    .description('show which account you are logged in to')
    .action(async (flags: ClientFlags) => {
      const me = await connectAsMember(flags).me.get()
      printResult(
        flags,
        me,
        `@${me.handle} (${[me.display_name, me.email].filter(Boolean).join(', ')})`,
      )
    })
}
