import type { Command } from 'commander'
import { wholeNumber } from '../arguments.js'
import { clientCommand, connectAsMember, type ClientFlags } from '../remote/connection.js'
import { printResult } from '../terminal.js'

export default function addDelete(program: Command): void {
  clientCommand(program, 'delete', ['chirpy delete 7'])
    .description('delete one of your chirps')
    .argument('<id>', 'the chirp’s number', wholeNumber())
    .action(async (id: number, flags: ClientFlags) => {
      await connectAsMember(flags).chirps.delete(id)
      printResult(flags, { id, deleted: true }, `Deleted chirp ${id}`)
    })
}
