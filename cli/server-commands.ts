import type { Command } from 'commander'
import type { Flags } from '../config.js'
import { wholeNumber } from './arguments.js'

// Each action imports its code when it runs, so that client commands load none of the server.

const withDatabase = (command: Command): Command =>
  command.option('--data-dir <dir>', 'the embedded database’s folder, when DATABASE_URL is not set')

const withAddress = (command: Command): Command =>
  command
    .option('--port <port>', 'the port to listen on (default: 8080)')
    .option('--host <host>', 'the address to listen on (default: 127.0.0.1)')

const examples = (...lines: string[]): string =>
  `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`

export function addServerCommands(program: Command): void {
  withDatabase(withAddress(program.command('serve')))
    .description('run the server')
    .option('--debug', 'a throwaway database and no operator password, for writing clients')
    .option('--role <role>', 'all, api or static (default: all)')
    .option('--path <dir>', 'with --role static, serve this folder instead of the web app')
    .option('--api-url <origin>', 'where the web app finds the API, if not at its own address')
    .option('--rate <r>', 'allow this many requests a second over everything')
    .option('--burst <b>', 'with --rate, allow this many at once')
    .option('--no-limits', 'turn rate limits off, for load tests; shedding stays on')
    .option('--probes', 'serve /api/probe, for trying clients')
    .addHelpText('after', examples('chirpy serve --port 3000', 'chirpy serve --debug'))
    .action(async ({ limits, ...flags }: Flags) => {
      // Commander makes `limits` true when the flag is absent, which must not outrank RATE_LIMITS.
      await (await import('./serve.js')).serve({ ...flags, limits: limits && undefined })
    })

  program
    .command('demo')
    .description('serve a sample community on a throwaway database, ignoring all settings')
    .option('--port <port>', 'the port to listen on (default: 8080)')
    .action(async (flags: Flags) => (await import('./demo.js')).demo(flags))

  withDatabase(program.command('seed'))
    .description('fill an empty database with a sample community')
    .option('--chirps <n>', 'generate this many chirps by 2,000 members', wholeNumber(10_000_000))
    .addHelpText('after', examples('chirpy seed', 'chirpy seed --chirps 1000000 --data-dir big'))
    .action(async (flags: Flags) => (await import('./seed.js')).seed(flags))

  withDatabase(program.command('backup <file>'))
    .description('write everything to one file, whether or not the server is running')
    .option('--force', 'replace the file if it exists')
    .addHelpText('after', examples('chirpy backup chirpy.backup'))
    .action(async (file: string, flags: Flags) => (await import('./backup.js')).backup(file, flags))

  withDatabase(program.command('restore <file>'))
    .description('load a backup into an empty database')
    .addHelpText('after', examples('chirpy restore chirpy.backup --data-dir restored'))
    .action(async (file: string, flags: Flags) =>
      (await import('./restore.js')).restore(file, flags),
    )

  withDatabase(program.command('import <file>'))
    .description('load a flat-file Chirpy’s database.json into an empty database')
    .option('--dry-run', 'check the file and report, changing nothing')
    .addHelpText('after', examples('chirpy import database.json --dry-run'))
    .action(async (file: string, flags: Flags) =>
      (await import('./import.js')).importFile(file, flags),
    )

  withDatabase(
    program.command('admin').description('manage the operator’s account').command('password'),
  )
    .description('make a new operator password and show it')
    .action(async (flags: Flags) => (await import('./admin.js')).renewPassword(flags))

  const limits = program.command('limits').description('list and change rate-limit rules')
  withDatabase(limits.command('list'))
    .description('list the rules')
    .option('--json', 'print JSON')
    .action(async (flags: Flags) => (await import('./limits.js')).list(flags))
  withDatabase(limits.command('set <name> <rule>'))
    .description('create or replace a rule, given as JSON')
    .addHelpText(
      'after',
      examples(
        `chirpy limits set reads '{"match":"GET /api/chirps/:id","per":"ip","algorithm":"sliding-log","limit":5,"window_seconds":60}'`,
      ),
    )
    .action(async (name: string, rule: string, flags: Flags) =>
      (await import('./limits.js')).set(name, rule, flags),
    )
  withDatabase(limits.command('remove <name>'))
    .description('remove a rule')
    .action(async (name: string, flags: Flags) => (await import('./limits.js')).remove(name, flags))
}
