import type { Chirp } from '../client/index.js'
import { clientEnvironment } from '../config.js'

/** What a terminal would obey rather than show: controls, and overrides of the text's direction. */
const UNSAFE = /(?![\n\t])[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu

export function printable(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(UNSAFE, '\ufffd')
}

export function oneLine(text: string): string {
  return printable(text.replace(/\s+/g, ' ').trim())
}

export function print(line: string): void {
  process.stdout.write(`${line}\n`)
}

/** For whatever is not the command's result. */
export function note(message: string): void {
  process.stderr.write(`chirpy: ${oneLine(message)}\n`)
}

/** `JSON.stringify` escapes only some controls. Escaping the rest leaves the value the same. */
export function printJson(value: unknown): void {
  const escape = (it: string) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`
  print(JSON.stringify(value).replace(UNSAFE, escape))
}

/** Prints what a command did: `value` under `--json`, otherwise a sentence. */
export function printResult({ json }: { json?: boolean }, value: unknown, sentence: string): void {
  if (json) printJson(value)
  else print(oneLine(sentence))
}

const BOLD = 1
const DIM = 2

export function printChirp({ id, author, body, created_at, reply_to_id }: Chirp): void {
  const color = process.stdout.isTTY && clientEnvironment().color
  const styled = (style: number, text: string) =>
    color ? `\x1b[${style}m${oneLine(text)}\x1b[0m` : oneLine(text)
  const reply = reply_to_id ? ` · reply to ${reply_to_id}` : ''
  const name = styled(BOLD, `@${author.handle}`)
  const details = styled(DIM, `· chirp ${id} · ${localTime(new Date(created_at))}${reply}`)
  // Every line of the text is indented, so that none can pass for another chirp's heading.
  print(`${name} ${details}\n${printable(body).replace(/^/gm, '  ')}\n`)
}

export function printChirps({ json }: { json?: boolean }, chirps: Chirp[]): void {
  if (json) printJson(chirps)
  else if (chirps.length === 0) note('No chirps')
  else chirps.forEach(printChirp)
}

function localTime(date: Date): string {
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * 60_000)
  return shifted.toISOString().slice(0, 16).replace('T', ' ')
}
