import { once } from 'node:events'
import { readRefusal } from '../../client/errors.js'
import { createRetryingFetch } from '../../client/index.js'
import { parseAddress } from '../remote/address.js'
import { retryingCommand, retryOptions, type RetryFlags } from '../remote/retry-flags.js'
import { printable } from '../terminal.js'

retryingCommand('get', 'fetch any URL, waiting when its server says to', [
  'chirpy get http://localhost:8080/api/chirps/1',
  'chirpy get http://localhost:8080/api/probe/weather --max-wait 10 > forecast.txt',
])
  .argument('<url>', 'no saved session is sent to it')
  .action(async (url: string, flags: RetryFlags) => {
    await createRetryingFetch(retryOptions(flags))(parseAddress(url, 'The URL'), {}, copyBody)
  })

/** A file or a pipe gets the exact bytes. A terminal gets text that it will not obey. */
async function copyBody(response: Response): Promise<void> {
  if (!response.ok) throw await readRefusal(response, Date.now())
  const { stdout } = process
  const chunks = stdout.isTTY ? response.body?.pipeThrough(new TextDecoderStream()) : response.body
  for await (const chunk of (chunks ?? []) as AsyncIterable<string | Uint8Array>) {
    if (!stdout.write(typeof chunk === 'string' ? printable(chunk) : chunk)) {
      await once(stdout, 'drain')
    }
  }
}
