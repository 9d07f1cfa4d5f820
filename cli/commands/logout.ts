import type { Command } from 'commander'
import { clientCommand, connect, type ClientFlags } from '../remote/connection.js'
import { printResult } from '../terminal.js'

export default function addLogout(program: Command): void {
  clientCommand(program, 'logout', ['chirpy logout'])
    .description('end the session, here and on the server')
    .action(async (flags: ClientFlags) => {
      const { client, server, loggedIn } = connect(flags, { takesToken: false })
      if (loggedIn) await client.logout()
      const sentence = loggedIn ? `Logged out of ${server}` : `Not logged in to ${server}`
      printResult(flags, { server, logged_out: loggedIn }, sentence)
    })
}
