import { clientEnvironment } from '../config.js'
import type { Chirp } from '../model/chirps.js'
import { CONTROLS } from '../model/controls.js'
import { occasionLine } from '../model/occasion-text.js'

export function printable(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(CONTROLS, '\ufffd')
}

export function oneLine(text: string): string {
  return printable(text.replace(/\s+/g, ' ').trim())
}

export function print(line: string): void {
  process.stdout.write(`${line}\n`)
}

/** Prints a sentence that may hold a path or another's words. */
export const say = (sentence: string): void => print(oneLine(sentence))

/** For whatever is not the command's result. */
export function note(message: string): void {
  process.stderr.write(`chirpy: ${oneLine(message)}\n`)
}

/** `JSON.stringify` escapes only some controls. Escaping the rest leaves the value the same. */
export function printJson(value: unknown): void {
  const escape = (it: string) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`
  print(JSON.stringify(value).replace(CONTROLS, escape))
}

/** Prints what a command did: `value` under `--json`, otherwise a sentence. */
export function printResult({ json }: { json?: boolean }, value: unknown, sentence: string): void {
  if (json) printJson(value)
  else say(sentence)
}

const BOLD = 1
const DIM = 2

function styled(style: number, text: string): string {
  const color = process.stdout.isTTY && clientEnvironment().color
  return color ? `\x1b[${style}m${oneLine(text)}\x1b[0m` : oneLine(text)
}

/** A heading, and under it a chirp's text. Each line of that is indented, so none can pass for a heading. */
export function entryText(
  title: string,
  details: (string | false | null)[],
  chirp: Chirp | null,
): string {
  const heading = `${styled(BOLD, title)} ${styled(DIM, `· ${details.filter(Boolean).join(' · ')}`)}`
  if (!chirp) return `${heading}\n`
  const lines = [
    chirp.warning && `[${oneLine(chirp.warning)}]`,
    printable(chirp.body),
    ...(chirp.media ?? []).map(({ type, url, alt_text }) =>
      oneLine(`[${type === 'video' ? type : 'picture'} ${url}] ${alt_text}`),
    ),
    ...(chirp.files ?? []).map(({ url, name }) => oneLine(`[document ${url}] ${name}`)),
    chirp.event && oneLine(`[event, going: ${chirp.event.going}] ${occasionLine(chirp.event)}`),
    ...(chirp.poll?.options ?? []).map(({ text, votes }) => oneLine(`[votes: ${votes}] ${text}`)),
  ]
  return `${heading}\n${lines.filter(Boolean).join('\n').replace(/^/gm, '  ')}\n`
}

export function chirpText(entry: Chirp & { repost_of?: Chirp }): string {
  const chirp = entry.repost_of ?? entry
  const { id, author, created_at, reply_to_id, edited_at } = chirp
  const details = [
    `chirp ${id}`,
    localTime(created_at),
    reply_to_id !== null && `reply to ${reply_to_id}`,
    !!chirp.group_id && `in group ${chirp.group_id}`,
    !!chirp.conversation_id && `in conversation ${chirp.conversation_id}`,
    !!author.is_bot && 'bot',
    edited_at && 'edited',
    !!entry.repost_of && `reposted by @${entry.author.handle}`,
  ]
  return entryText(`@${author.handle}`, details, chirp)
}

export function printList<Item>(
  { json }: { json?: boolean },
  noun: string,
  items: Item[],
  textOf: (item: Item) => string,
): void {
  if (json) printJson(items)
  else if (items.length === 0) note(`No ${noun}`)
  else for (const item of items) print(textOf(item))
}

export function localTime(timestamp: string): string {
  const date = new Date(timestamp)
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * 60_000)
  return shifted.toISOString().slice(0, 16).replace('T', ' ')
}
