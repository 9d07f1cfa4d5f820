import { loadConfig, type Flags } from '../../config.js'
import { runServer } from '../local/run-server.js'
import { examples, localCommand } from '../options.js'

localCommand('serve', 'run the server')
  .option(
    '--domain <name>',
    'serve HTTPS for this name on 443 and 80, with a certificate that it gets itself',
  )
  .option('--port <port>', 'the port to listen on (default: 8080)')
  .option('--host <host>', 'the address to listen on (default: 127.0.0.1)')
  .option('--debug', 'a throwaway database and no operator password, for writing clients')
  .option('--role <role>', 'all, api or static (default: all)')
  .option('--path <dir>', 'with --role static, serve this folder instead of the web app')
  .option('--api-url <origin>', 'where the web app finds the API, if not at its own address')
  .option('--rate <r>', 'allow this many requests a second over everything')
  .option('--burst <b>', 'with --rate, allow this many at once')
  .option('--no-limits', 'turn rate limits off, for load tests; shedding stays on')
  .option('--probes', 'serve /api/probe, for trying clients')
  .addHelpText(
    'after',
    examples(
      'chirpy serve --domain chirpy.example',
      'chirpy serve --port 3000',
      'chirpy serve --debug',
    ),
  )
  .action(async ({ limits, ...flags }: Flags) => {
    // Commander makes `limits` true when the flag is absent, which must not outrank RATE_LIMITS.
    await runServer(loadConfig({ ...flags, limits: limits && undefined }))
  })
