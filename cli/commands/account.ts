import { explain, Failure } from '../failure.js'
import { readPassword } from '../input.js'
import { clientCommand, connect, connectAsMember, type ClientFlags } from '../remote/connection.js'
import { printResult } from '../terminal.js'

clientCommand('signup', 'create an account and log in to it', [
  'chirpy signup ada@example.com --handle ada',
  'chirpy signup ada@example.com --server https://chirpy.example < password.txt',
])
  .argument('<email>', 'the password is asked for, or read from standard input')
  .option('--handle <handle>', 'the name after the @')
  .option('--invitation <code>', 'for a server where sign-up is by invitation')
  .action(async (email: string, flags: ClientFlags & { handle?: string; invitation?: string }) => {
    const { client, server } = connect(flags, { takesToken: false })
    const password = await readPassword({ confirm: true })
    const handle = flags.handle?.replace(/^@/, '')
    const user = await client.signUp({ email, password, handle, invitation_code: flags.invitation })
    await client.login({ email, password }).catch((error: unknown) => {
      const { message, exitCode } = explain(error)
      throw new Failure(`The account was created, but logging in failed: ${message}`, exitCode)
    })
    printResult(flags, user, `Signed up and logged in to ${server} as @${user.handle}`)
  })

clientCommand('login', 'log in, and keep the session for later commands', [
  'chirpy login ada@example.com --server https://chirpy.example',
  'chirpy login ada@example.com < password.txt',
])
  .argument('<email>', 'or a handle; the password is asked for, or read from standard input')
  .option('--code <code>', 'from your authenticator app, if you have one')
  .action(async (email: string, flags: ClientFlags & { code?: string }) => {
    const { client, server } = connect(flags, { takesToken: false })
    const user = await client.login({ email, code: flags.code, password: await readPassword() })
    const withoutTokens = { ...user, token: undefined, refresh_token: undefined }
    printResult(flags, withoutTokens, `Logged in to ${server} as @${user.handle}`)
  })

clientCommand('logout', 'end the session, here and on the server', ['chirpy logout']).action(
  async (flags: ClientFlags) => {
    const { client, server, loggedIn } = connect(flags, { takesToken: false })
    if (loggedIn) await client.logout()
    const sentence = loggedIn ? `Logged out of ${server}` : `Not logged in to ${server}`
    printResult(flags, { server, logged_out: loggedIn }, sentence)
  },
)

clientCommand('whoami', 'show which account you are logged in to', [
  'chirpy whoami',
  'chirpy whoami --json',
]).action(async (flags: ClientFlags) => {
  const me = await connectAsMember(flags).me.get()
  const details = [me.display_name, me.email].filter(Boolean).join(', ')
  printResult(flags, me, `@${me.handle} (${details})`)
})
