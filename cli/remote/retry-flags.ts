import { program, type Command } from 'commander'
import { ApiError, type Retry, type RetryOptions } from '../../client/index.js'
import { DEFAULTS } from '../../client/retrying-fetch.js'
import { describeAnswer, explain, inSeconds } from '../failure.js'
import { examples, seconds, wholeNumber } from '../options.js'
import { note } from '../terminal.js'

export interface RetryFlags {
  timeout: number
  maxWait: number
  attempts: number
}

export function retryingCommand(name: string, description: string, uses: string[]): Command {
  const { timeout, maxWait, attempts } = DEFAULTS
  return program
    .command(name)
    .description(description)
    .addHelpText('after', examples(...uses))
    .option('--timeout <seconds>', 'time allowed for each attempt', seconds(0.001), timeout / 1000)
    .option('--max-wait <seconds>', 'give up if asked to wait longer', seconds(0), maxWait / 1000)
    .option('--attempts <number>', 'the most requests to make', wholeNumber(1000), attempts)
}

export function retryOptions({ timeout, maxWait, attempts }: RetryFlags): RetryOptions {
  return { timeout: timeout * 1000, maxWait: maxWait * 1000, attempts, onRetry: announce }
}

/** A wait of a second or less passes for a slow reply, and is not worth a line. */
function announce({ wait, cause }: Retry): void {
  if (wait <= 1000) return
  const why = cause instanceof ApiError ? describeAnswer(cause) : explain(cause).message
  note(`Trying again in ${inSeconds(wait)}: ${why}`)
}
