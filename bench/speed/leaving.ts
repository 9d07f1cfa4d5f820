// What other members' posts wait while an account of 100,000 chirps is deleted.
import { setTimeout as sleep } from 'node:timers/promises'
import { withConnection } from '../../db/bulk/loading.js'
import { median, ms, percentile, printTable } from '../figures.js'
import { loginBody, logIn, send, startChirpy, type Rig } from '../rig.js'

const CHIRPS = 100_000
const PATIENCE_MS = 600_000

/** Member 1 gets all of the seeded chirps, with their replies, likes, reposts and pictures. */
const HAND_OVER = `
  update chirps set author_id = 1; update media set owner_id = 1;
  update users set chirp_count = case when id = 1 then (select count(*) from chirps) else 0 end;
  analyze`

export async function leaving(rig: Rig): Promise<void> {
  const rows: string[][] = []
  for (const hasSnapshot of [false, true]) {
    const DATABASE_URL = await rig.database(CHIRPS)
    await withConnection(DATABASE_URL, async (sql) => {
      await sql.unsafe(HAND_OVER)
      await sql`vacuum`
      const server = await startChirpy({ DATABASE_URL, RATE_LIMITS: 'false' })
      const [leaver, stayer] = (await logIn(server, 2)).map((it) => ({
        authorization: `Bearer ${it}`,
      }))
      const timePost = async (): Promise<number> => {
        const began = performance.now()
        await send(`${server.url}/api/chirps`, {
          method: 'POST',
          headers: stayer,
          body: '{"body":"Hi"}',
        })
        return performance.now() - began
      }
      const quiet: number[] = []
      while (quiet.length < 500) quiet.push(await timePost())

      await withConnection(DATABASE_URL, async (holder) => {
        // Deleted rows stay in every index while a backup or an export can still see them.
        if (hasSnapshot) await holder.unsafe('begin isolation level repeatable read; select 1')
        const began = performance.now()
        const answered = fetch(`${server.url}/api/me`, {
          method: 'DELETE',
          headers: leaver,
          body: loginBody(1),
        }).then(({ status }) => `${status} in ${ms(performance.now() - began)}`)
        const waits: number[] = []
        while ((await sql`select from users where id = 1`).count > 0) {
          if (performance.now() - began > PATIENCE_MS) throw new Error('The account is still there')
          waits.push(await timePost())
          await sleep(5)
        }
        const seconds = `${((performance.now() - began) / 1000).toFixed(0)} s`
        const times = [median(quiet), median(waits), percentile(waits, 99), percentile(waits, 100)]
        rows.push([
          hasSnapshot ? 'During a backup' : 'Alone',
          await answered,
          seconds,
          ...times.map(ms),
        ])
      })
      await server.stop()
    })
  }
  printTable(
    'Deleting an account of 100,000 chirps',
    ['Case', 'Answer', 'Erased in', 'A post before', 'Meanwhile', 'p99', 'Longest'],
    rows,
  )
}
