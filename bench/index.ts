// `npm run bench -- PART…`. docs/performance.md says what each part measures.
import { parseArgs } from 'node:util'
import { connections, tls } from './parts/connections.js'
import { crowd } from './parts/crowd.js'
import { database } from './parts/database.js'
import { formats } from './parts/formats.js'
import { logins } from './parts/logins.js'
import { members } from './parts/members.js'
import { operations } from './parts/operations.js'
import { phone } from './parts/phone.js'
import { plugins } from './parts/plugins.js'
import { push } from './parts/push.js'
import { baselines, commit, groups, https, scale } from './parts/rates.js'
import { restart } from './parts/restart.js'
import { smallest } from './parts/smallest.js'
import { streams } from './parts/streams.js'
import { uploads } from './parts/uploads.js'
import { runParts, type Part } from './rig.js'

const SPEED = {
  commit,
  restart,
  baselines,
  https,
  scale,
  groups,
  members,
  phone,
  streams,
  push,
  crowd,
}
const FLOODS = { logins, database, uploads, connections, tls, plugins }
const USUAL = { ...SPEED, ...FLOODS, formats, operations }
const PARTS: Record<string, Part> = { ...USUAL, smallest }

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { keep: { type: 'string' }, commit: { type: 'string', default: 'HEAD' } },
})
const chosen = positionals.map((name) => {
  const part = PARTS[name]
  if (!part) throw new Error(`No part ${name}; choose from ${Object.keys(PARTS).join(', ')}`)
  return part
})
await runParts(chosen.length > 0 ? chosen : Object.values(USUAL), values)
