import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import t from 'tap'
import { backUpIfDue } from '#dist/db/backup/schedule.js'
import { LOCKS } from '#dist/db/connection/connect.js'
import { seedSample } from '#dist/db/seed/index.js'
import { operator } from '#support/api.js'
import { createDatabase, openSql } from '#support/database.js'
import { temporaryFolder } from '#support/folders.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'
import { readEverything, restoreFile } from '#support/whole-database.js'

const HOUR = 3_600_000
const url = await createDatabase()
await seedSample(url)

const nameAt = (hour) => `chirpy-auto-2030-01-01T0${hour}0000.000Z.backup`
const at = (folder, hour) => ({
  folder,
  intervalMs: 2 * HOUR,
  keep: 2,
  now: () => Date.UTC(2030, 0, 1) + hour * HOUR,
})
const list = (folder) => readdirSync(folder).sort()

t.test('goes by the newest file, and prunes only its own', async (t) => {
  const folder = temporaryFolder(t)
  const others = ['chirpy.backup', `${nameAt(0)}.copy`, 'mine.0123abcd.partial', nameAt(9)]
  for (const name of [...others, `${nameAt(0)}.0123abcd.partial`])
    writeFileSync(join(folder, name), '')
  const taken = []
  for (let hour = 0; hour <= 5; hour++) taken.push(await backUpIfDue(url, at(folder, hour)))
  t.strictSame(
    taken.filter(Boolean).map((path) => basename(path)),
    [0, 2, 4].map(nameAt),
  )
  t.strictSame(list(folder), [...others, nameAt(2), nameAt(4)].sort())

  const failing = backUpIfDue(await createDatabase(), { ...at(folder, 7), keep: 1 })
  await t.rejects(failing, /never used/)
  t.strictSame(list(folder), [...others, nameAt(2), nameAt(4)].sort(), 'a failure prunes nothing')
})

t.test('is taken by one replica at a time', async (t) => {
  const folder = temporaryFolder(t)
  const holder = await openSql(t, url).reserve()
  await eventually(
    async () =>
      (await holder`select where pg_try_advisory_lock(${LOCKS.space}, ${LOCKS.backup})`).count,
  )
  t.equal(await backUpIfDue(url, at(folder, 0)), undefined)
  await holder`select pg_advisory_unlock_all()`
  await Promise.all([0, 0.01, 0.02].map((hour) => backUpIfDue(url, at(folder, hour))))
  t.equal(list(folder).length, 1)
})

const listen = (t, settings) =>
  startServer(t, {
    DATABASE_URL: url,
    BACKUP_INTERVAL_HOURS: '0.0001',
    BACKUP_KEEP: '2',
    ...settings,
  })

t.test('a server logs a failure, carries on, and keeps the newest few', async (t) => {
  const backupDir = join(temporaryFolder(t), 'backups')
  const throwaway = `${backupDir}-debug`
  writeFileSync(backupDir, 'a file is in the way')
  await listen(t, { BACKUP_DIR: throwaway, debug: true })
  const { app, log, ok } = await listen(t, { BACKUP_DIR: backupDir })
  await eventually(() => log.some(({ msg }) => msg === 'A scheduled backup failed'))
  rmSync(backupDir)
  await eventually(() => log.filter(({ msg }) => msg.startsWith('Backed up')).length >= 3)
  const { last_backup_at } = await ok('GET /admin/api/overview', { as: operator })
  await app.close()

  t.ok(Date.parse(last_backup_at) > log[0].time, 'the console knows of the last one')

  t.equal(list(backupDir).length, 2)
  t.notOk(existsSync(throwaway), 'a throwaway database is not backed up')
  const target = await createDatabase()
  await restoreFile(target, join(backupDir, list(backupDir)[1]))
  // The backup caught its own job in mid-run.
  for (const sql of [openSql(t, target), openSql(t, url)]) {
    await sql`delete from jobs`
    await sql`delete from site_values where name like 'backup:%'`
  }
  t.strictSame(await readEverything(target), await readEverything(url))
})
