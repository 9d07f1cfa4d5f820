import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { restore } from '#dist/db/backup/restore.js'
import { addBackup, withStoredBackup } from '#dist/db/backup/series.js'
import { folderStore } from '#dist/db/backup/store.js'
import { withConnection } from '#dist/db/bulk/loading.js'
import { operator } from '#support/api.js'
import { createDatabase } from '#support/database.js'
import { temporaryFolder } from '#support/folders.js'
import { upload } from '#support/pictures.js'
import { startServer } from '#support/server.js'
import { readEverything, restoreFile } from '#support/whole-database.js'

const site = await startServer(t)
const ada = await site.signUp('ada')
await site.post(ada, 'Tabs\tand \\ stay', {
  media_ids: [(await upload(site, ada, undefined, { alt: 'é\n' })).id],
})

const add = (store, now = Date.now()) =>
  withConnection(site.databaseUrl, (sql) => addBackup(sql, { store, siteId: 'a', keep: 2 }, now))
const lasting = async (url) => ({ ...(await readEverything(url)).tables, jobs: [] })
async function restored(store, at) {
  const url = await createDatabase()
  await withStoredBackup(store, { at }, (backup) => restore(url, backup))
  return url
}

t.test(
  'a backup without its pictures restores to the same database, unless one is altered',
  async (t) => {
    const folder = temporaryFolder(t)
    await add(folderStore(folder))
    t.strictSame(
      await lasting(await restored(folderStore(folder))),
      await lasting(site.databaseUrl),
    )
    writeFileSync(join(folder, 'pictures', readdirSync(join(folder, 'pictures'))[0]), 'altered')
    await t.rejects(restored(folderStore(folder)), /the picture \w+ has been altered/)
  },
)

t.test('one that does not read back whole does not count, and displaces none', async (t) => {
  for (const spoilt of [/snapshot/, /pictures\//]) {
    const store = folderStore(temporaryFolder(t))
    async function* read(name) {
      for await (const chunk of store.read(name))
        yield spoilt.test(name) ? chunk.subarray(0, -1) : chunk
    }
    await t.rejects(add({ ...store, read }), /damaged|back changed/)
    t.strictSame(await store.list(), ['chirpy-site'])
    await t.rejects(restored(store), /has no backup in it/)
  }
})

t.test('pruning leaves what is not its own, and --at picks a day', async (t) => {
  const folder = temporaryFolder(t)
  const store = folderStore(folder)
  writeFileSync(join(folder, 'notes.snapshot'), 'mine')
  for (const day of [1, 2, 3]) await add(store, Date.UTC(2020, 0, day))
  const stems = ['02', '03'].map((day) => `chirpy-auto-2020-01-${day}T000000.000Z`)
  t.strictSame((await store.list()).sort(), [
    ...stems.flatMap((it) => [`${it}.pictures`, `${it}.snapshot`]),
    'chirpy-site',
    'notes.snapshot',
  ])
  await t.resolves(restored(store, '2020-01-02'))
  await t.rejects(restored(store, '2020-01-01'), /No backup is from 2020-01-01/)
  await t.rejects(
    restoreFile(await createDatabase(), join(folder, `${stems[0]}.snapshot`)),
    /name its folder/,
  )
})

t.test('the console’s download is a whole backup, and says what it holds', async (t) => {
  const response = await fetch(`${site.url}/admin/api/backup`, { headers: operator })
  t.match(response.headers.get('content-disposition'), /holds-secrets\.backup/)
  const [path, url] = [join(temporaryFolder(t), 'file'), await createDatabase()]
  writeFileSync(path, Buffer.from(await response.arrayBuffer()))
  await restoreFile(url, path)
  t.strictSame(await lasting(url), await lasting(site.databaseUrl))
})
