import { spawnSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { mkdtempSync, rmdirSync, rmSync, statfsSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import t from '#support/tap.js'
import { measureDataDisks } from '#dist/plugins/doctor/checks.js'
import { operator, OPERATOR, PASSWORD } from '#support/api.js'
import { runCommand, startServing } from '#support/commands.js'
import { failureOf, filesIn } from './support.js'

const MB = 1e6
const disk = mkdtempSync(join(tmpdir(), 'chirpy-disk-'))
const isMounted = spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=400m', 'tmpfs', disk]).status === 0
t.teardown(() => {
  if (isMounted) spawnSync('umount', ['--lazy', disk])
  rmdirSync(disk)
})
const free = () => statfsSync(disk).bavail * statfsSync(disk).bsize

t.test(
  'a full disk stops backups and uploads, and nothing else',
  { skip: !isMounted && 'needs to mount a small disk' },
  async (t) => {
    const env = {
      DATA_DIR: join(disk, 'data'),
      AUTH_PASSWORD: OPERATOR.password,
      RATE_LIMITS: 'false',
    }
    const site = await startServing(t, [], { env })
    const ada = await site.signUp('ada')
    function upload() {
      const body = new FormData()
      body.set('file', new Blob(['%PDF-1.4\n', randomBytes(10 * MB)]), 'minutes.pdf')
      return fetch(`${site.url}/api/files`, {
        method: 'POST',
        headers: { authorization: `Bearer ${ada.token}` },
        body,
      })
    }
    for (let n = 0; n < 6; n++) t.equal((await upload()).status, 201)
    const ballast = join(disk, 'ballast')
    writeFileSync(ballast, Buffer.alloc(free() - 100 * MB))

    await site.ok('PUT /admin/api/settings', { as: operator, body: { backups: true } })
    t.match(await failureOf(site), /no room .* 64 MB must stay free for the database/)
    t.strictSame(filesIn(join(env.DATA_DIR, 'backups')), [
      'chirpy-ledger',
      'chirpy-site',
      'chirpy-writer',
    ])
    const byHand = await runCommand(t, ['backup', disk], { env })
    t.match(byHand, { code: 1, stderr: /no room/ }, 'also when it runs out halfway through a table')
    t.ok(free() > 80 * MB)

    let reply
    for (let n = 0; n < 10 && (reply = await upload()).ok; n++);
    t.match(await reply.json(), { code: 'site_quota_exceeded', error: /disk is nearly full/ })
    t.ok(free() > 48 * MB)
    await site.check(t, [
      ['POST /api/login', { body: { email: ada.email, password: PASSWORD } }, 200],
      ['POST /api/chirps', { as: ada, body: { body: 'Still here' } }, 201],
      ['PUT /admin/api/settings', { as: operator, body: { backups: false } }, 200],
    ])
    rmSync(ballast)
    t.equal((await upload()).status, 201)
    await site.stop()
  },
)

t.test('a folder that holds both the data and its backups is measured once', async (t) => {
  const config = { given: [], dataDir: disk, backupDir: disk }
  const measured = await measureDataDisks(config, { backups: true })
  t.strictSame(
    measured.map(({ folder }) => folder),
    [disk],
  )
})
