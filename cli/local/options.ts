import type { Command } from 'commander'

export const withDataDir = (command: Command): Command =>
  command.option('--data-dir <dir>', 'the embedded database’s folder, when DATABASE_URL is not set')

export const examples = (...lines: string[]): string =>
  `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`
