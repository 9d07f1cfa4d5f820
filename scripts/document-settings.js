// Writes the tables of docs/configuration.md from the table of settings. Run it after a build.
import { readFileSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { format, resolveConfig } from 'prettier'
import { envNameOf } from '#dist/model/setting-kinds.js'
import { SETTINGS } from '#dist/model/setting-table.js'

export const PAGE = fileURLToPath(new URL('../docs/configuration.md', import.meta.url))

function tableFor(heading) {
  const settings = Object.entries(SETTINGS).filter(([, it]) => it.section === heading)
  // A setting has a label if the console has a field for it.
  const rows = settings.map(([key, setting]) => [
    `\`${envNameOf(key, setting)}\`${setting.label ? '†' : ''}`,
    String(setting.default ?? '').replace(/.+/, '`$&`'),
    setting.meaning,
  ])
  const head = ['Setting', 'Default', 'Meaning']
  return [head, head.map(() => '-'), ...rows].map((row) => `| ${row.join(' | ')} |\n`).join('')
}

/** The page, with each table of settings made anew for the heading that it is under. */
export async function upToDatePage() {
  const parts = readFileSync(PAGE, 'utf8')
    .split(/^(?=## )/m)
    .map((part) =>
      part.replace(/^\| Setting .*\n(\|.*\n)*/m, () => tableFor(/[^# ].*/.exec(part)[0])),
    )
  return format(parts.join(''), { ...(await resolveConfig(PAGE)), filepath: PAGE })
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(PAGE, await upToDatePage())
