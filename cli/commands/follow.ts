import type { Command } from 'commander'
import { clientCommand, connectAsMember, type ClientFlags } from '../remote/connection.js'
import { printResult } from '../terminal.js'

export default function addFollow(program: Command): void {
  clientCommand(program, 'follow', ['chirpy follow @ada', 'chirpy follow ada --undo'])
    .description('add a member’s chirps to your timeline')
    .argument('<handle>')
    .option('--undo', 'stop following them')
    .action(async (name: string, flags: ClientFlags & { undo?: boolean }) => {
      const { users } = connectAsMember(flags)
      const { id, handle } = await users.byHandle(name)
      await (flags.undo ? users.unfollow(id) : users.follow(id))
      const sentence = `You ${flags.undo ? 'no longer follow' : 'follow'} @${handle}`
      printResult(flags, { id, handle, following: !flags.undo }, sentence)
    })
}
