import type { Command } from 'commander'
import { explain, Failure } from '../failure.js'
import { readPassword } from '../input.js'
import { clientCommand, connect, type ClientFlags } from '../remote/connection.js'
import { printResult } from '../terminal.js'

interface Flags extends ClientFlags {
  handle?: string
  invitation?: string
}

export default function addSignup(program: Command): void {
  clientCommand(program, 'signup', [
    'chirpy signup ada@example.com --handle ada',
    'chirpy signup ada@example.com --server https://chirpy.example < password.txt',
  ])
    .description('create an account and log in to it')
    .argument('<email>', 'the password is asked for, or read from standard input')
    .option('--handle <handle>', 'the name after the @')
    .option('--invitation <code>', 'for a server where sign-up is by invitation')
    .action(async (email: string, flags: Flags) => {
      const { client, server } = connect(flags, { takesToken: false })
      const password = await readPassword({ confirm: true })
      const handle = flags.handle?.replace(/^@/, '')
      const user = await client.signUp({
        email,
        password,
        handle,
        invitation_code: flags.invitation,
      })
      await client.login({ email, password }).catch((error: unknown) => {
        const { message, exitCode } = explain(error)
        throw new Failure(`The account was created, but logging in failed: ${message}`, exitCode)
      })
      printResult(flags, user, `Signed up and logged in to ${server} as @${user.handle}`)
    })
}
