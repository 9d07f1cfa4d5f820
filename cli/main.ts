#!/usr/bin/env node
import { readFileSync } from 'node:fs'
import { Command, CommanderError } from 'commander'
import { addDelete } from './delete.js'
import { EXIT, explain } from './failure.js'
import { addGet } from './get.js'
import { addLogin } from './login.js'
import { addLogout } from './logout.js'
import { addPost } from './post.js'
import { addSearch } from './search.js'
import { addServerCommands } from './server-commands.js'
import { addSignup } from './signup.js'
import { oneLine } from './terminal.js'
import { addTimeline } from './timeline.js'

const HELP = `
Examples:
  chirpy serve
  chirpy signup ada@example.com --handle ada
  chirpy post "Hello, #world"
  chirpy timeline --follow
  chirpy get http://localhost:8080/api/chirps/1

Exit codes:
  0 done, 1 failed, 2 usage, 3 refused, 4 busy, 5 unreachable or dropped, 6 timed out`

const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8')
const { version, description } = JSON.parse(manifest) as { version: string; description: string }

const program = new Command('chirpy')
  .description(description)
  .version(version)
  .addHelpText('after', HELP)
  .configureOutput({
    outputError: (text, write) => write(`chirpy: ${oneLine(text.replace(/^error: /, ''))}\n`),
  })
  .exitOverride()

program.commandsGroup('Run a server:')
addServerCommands(program)
const serverCommands = program.commands.map((command) => command.name())
program.commandsGroup('Use a server:')
for (const add of [
  addSignup,
  addLogin,
  addLogout,
  addPost,
  addTimeline,
  addSearch,
  addDelete,
  addGet,
]) {
  add(program)
}
program.helpCommand(true)

/** Exits once the line is written, since whatever failed may have left sockets open. */
function fail(error: unknown) {
  const { message, exitCode } = explain(error)
  process.stderr.write(`chirpy: ${oneLine(message)}\n`, () => process.exit(exitCode))
}

// A reader such as `head` closes the pipe when it has enough, which is no failure.
// The server's commands carry on without it; a client command has nothing left to do.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') fail(error)
  else if (!serverCommands.includes(program.args[0] ?? '')) process.exit()
})
process.stderr.on('error', () => undefined)

try {
  await program.parseAsync()
} catch (error) {
  if (!(error instanceof CommanderError)) fail(error)
  else if (error.exitCode !== 0) process.exitCode = EXIT.usage
}
