import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ESLint } from 'eslint'
import t from '#support/tap.js'
import { checkout } from '#support/folders.js'

t.setTimeout(300_000)
const eslint = new ESLint({ cwd: checkout })
const TAGS = 'db/queries/chirps/tags.ts'
const PIN = 'routes/api/chirps/_id/pin.ts'

for (const [path, line, complaint] of [
  [TAGS, `export { chirps } from '../../schema/index.js'`, /through a source/],
  [TAGS, `import { chirps as all } from '../../schema/chirps.js'`, /through a source/],
  [TAGS, `import * as schema from '../../schema/index.js'`, /through a source/],
  [TAGS, 'export const all = `select * FROM "chirps"`', /through a source/],
  ['db/queries/chirps/sources.ts', `export * from './reading.js'`, /cycle/],
  [PIN, 'conflict(`Only ${MAX_PINS}`, `full`)', /whole message/],
  [PIN, `conflict('Only ' + MAX_PINS, 'full')`, /whole message/],
  [PIN, `const FULL = 'It is full'; conflict(FULL, 'full')`, /whole message/],
  [PIN, `conflict(MAX_PINS ? 'It is full' : phrase('No'), 'full')`, /whole message/],
]) {
  const filePath = join(checkout, path)
  const [{ messages }] = await eslint.lintText(`${line}\n${readFileSync(filePath)}`, { filePath })
  t.match(messages.map(({ message }) => message).join(), complaint, line)
}
