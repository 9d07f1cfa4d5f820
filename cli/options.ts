import { InvalidArgumentError, program, type Command } from 'commander'

/** A parser for a whole number from 1 to `max`. */
export function wholeNumber(max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  const range = max === Number.MAX_SAFE_INTEGER ? '1 or more' : `from 1 to ${max}`
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= max) return Number(text)
    throw new InvalidArgumentError(`It must be a whole number, ${range}.`)
  }
}

const DAY = 86_400

/** A parser for a number of seconds, from `min` to a day. */
export function seconds(min: number): (text: string) => number {
  return (text) => {
    if (/^\d*\.?\d+$/.test(text) && Number(text) >= min && Number(text) <= DAY) return Number(text)
    throw new InvalidArgumentError(`It must be a number of seconds, from ${min} to ${DAY}.`)
  }
}

/** Adds a command that opens the database itself. */
export const localCommand = (usage: string, description: string, parent = program): Command =>
  parent
    .command(usage)
    .description(description)
    .option('--data-dir <dir>', 'the embedded database’s folder, when DATABASE_URL is not set')

export const examples = (...lines: string[]): string =>
  `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`
