import type { Command } from 'commander'
import { readPassword } from '../input.js'
import { clientCommand, connect, type ClientFlags } from '../remote/connection.js'
import { printResult } from '../terminal.js'

export default function addLogin(program: Command): void {
  clientCommand(program, 'login', [
    'chirpy login ada@example.com --server https://chirpy.example',
    'chirpy login ada@example.com < password.txt',
  ])
    .description('log in, and keep the session for later commands')
    .argument('<email>', 'or a handle; the password is asked for, or read from standard input')
    .option('--code <code>', 'from your authenticator app, if you have one')
    .action(async (email: string, flags: ClientFlags & { code?: string }) => {
      const { client, server } = connect(flags, { takesToken: false })
      const user = await client.login({ email, code: flags.code, password: await readPassword() })
      const withoutTokens = { ...user, token: undefined, refresh_token: undefined }
      printResult(flags, withoutTokens, `Logged in to ${server} as @${user.handle}`)
    })
}
