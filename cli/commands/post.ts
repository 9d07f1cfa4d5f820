import type { Command } from 'commander'
import { isBlank } from '../../model/chirp-text.js'
import { wholeNumber } from '../arguments.js'
import { EXIT, Failure } from '../failure.js'
import { readInput } from '../input.js'
import { clientCommand, connectAsMember, type ClientFlags } from '../remote/connection.js'
import { note, printResult } from '../terminal.js'

interface Flags extends ClientFlags {
  replyTo?: number
  warning?: string
  key?: string
}

export default function addPost(program: Command): void {
  clientCommand(program, 'post', [
    'chirpy post "Hello, #world"',
    'uptime | chirpy post',
    'chirpy post --reply-to 7 "Agreed"',
  ])
    .description('post a chirp')
    .argument('[text...]', 'the chirp; without it, or with -, standard input')
    .option('--reply-to <id>', 'the chirp that this one answers', wholeNumber())
    .option('--warning <text>', 'fold the chirp behind this line')
    .option('--key <key>', 'an idempotency key: the same key posts once in 24 hours')
    .action(async (words: string[], flags: Flags) => {
      const client = connectAsMember(flags)
      const body = await chirpText(words)
      const idempotencyKey = flags.key ? encodeURIComponent(flags.key) : undefined
      const chirp = await client.chirps.post(
        { body, reply_to_id: flags.replyTo, warning: flags.warning },
        { idempotencyKey },
      )
      printResult(flags, chirp, `Posted chirp ${chirp.id}`)
    })
}

async function chirpText(words: string[]): Promise<string> {
  const argument = words.join(' ')
  const fromInput = words.length === 0 || argument === '-'
  if (fromInput && process.stdin.isTTY) note('Type the chirp, then Ctrl-D on a new line')
  const text = fromInput ? (await readInput()).trimEnd() : argument
  if (isBlank(text)) throw new Failure('There is no text to post', EXIT.usage)
  return text
}
