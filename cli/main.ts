#!/usr/bin/env node
import { CommanderError, program } from 'commander'
import { manifest } from '../manifest.js'
import './process-settings.js'
import { EXIT, explain } from './failure.js'
import { oneLine } from './terminal.js'

/** By the file in commands/ that adds them to the program. */
const SERVER_COMMANDS = {
  serve: ['serve'],
  installing: ['service', 'upgrade', 'rollback'],
  doctor: ['doctor'],
  demo: ['demo'],
  filling: ['seed', 'import'],
  backups: ['backup', 'restore'],
  admin: ['admin'],
  limits: ['limits'],
}
const CLIENT_COMMANDS = {
  account: ['signup', 'login', 'logout', 'whoami'],
  writing: ['post', 'follow', 'delete'],
  reading: ['timeline', 'thread', 'search', 'groups', 'messages', 'notifications'],
  get: ['get'],
}

const HELP = `
Examples:
  chirpy serve
  chirpy signup ada@example.com --handle ada
  chirpy post "Hello, #world"
  chirpy timeline --follow
  chirpy get http://localhost:8080/api/chirps/1

Exit codes:
  0 done, 1 failed, 2 usage, 3 refused, 4 busy, 5 unreachable or dropped, 6 timed out`

program
  .name('chirpy')
  .description(manifest.description)
  .version(manifest.version)
  .addHelpText('after', HELP)
  .configureOutput({
    outputError: (text, write) => write(`chirpy: ${oneLine(text.replace(/^error: /, ''))}\n`),
  })
  .exitOverride()

// Only the file of the command that is named is loaded, so that a client command loads none of the server.
const [, , word = ''] = process.argv
const [named] =
  Object.entries({ ...SERVER_COMMANDS, ...CLIENT_COMMANDS }).find(([, names]) =>
    names.includes(word),
  ) ?? []
const groups = { 'Run a server:': SERVER_COMMANDS, 'Use a server:': CLIENT_COMMANDS }
for (const [heading, files] of Object.entries(groups)) {
  program.commandsGroup(heading)
  for (const file of Object.keys(files).filter((it) => it === (named ?? it)))
    await import(new URL(`commands/${file}.js`, import.meta.url).href)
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
  else if (!Object.values(SERVER_COMMANDS).some((it) => it.includes(program.args[0] ?? '')))
    process.exit()
})
process.stderr.on('error', () => undefined)

try {
  await program.parseAsync()
} catch (error) {
  if (!(error instanceof CommanderError)) fail(error)
  else if (error.exitCode !== 0) process.exitCode = EXIT.usage
}
