// What a list costs a member with one block and with 5,000, when it must skip 50,000 chirps and when it need not.
import { withConnection } from '../../db/bulk/loading.js'
import { MAX_BLOCKS } from '../../model/bounds.js'
import { median, ms, printTable, times } from '../figures.js'
import { logIn, send, startChirpy, type Rig } from '../rig.js'

const SKIPPED = 50_000
const ROUNDS = 21

/** Members 1 and 3 follow five each, and block the author of the newest chirps. Member 3 also blocks 4,999 others. */
const BLOCK = `
  insert into users (email, email_key, handle) select n, n, 'blocked' || n from generate_series(1, ${MAX_BLOCKS}) n;
  insert into blocks select 3, id from users where handle like 'blocked%';
  insert into blocks select 1, max(id) from users;
  insert into chirps (author_id, body, terms) select (select max(id) from users), 'Spam', '{spam}' from generate_series(1, ${SKIPPED});
  analyze`

const LISTS = {
  'Everyone’s, skipping 50,000': '/api/chirps?sort=desc&limit=20',
  'A search, skipping 50,000': '/api/search?q=spam&limit=20',
  'Everyone’s, skipping none': '/api/chirps?sort=asc&limit=20',
  'A timeline': '/api/timeline?limit=20&reposts=true',
}

export async function blocks(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database(100_000)
  await withConnection(DATABASE_URL, (sql) => sql.unsafe(BLOCK))
  const server = await startChirpy({ DATABASE_URL, RATE_LIMITS: 'false' })
  const tokens = (await logIn(server, 3)).toSpliced(1, 1)
  const rows = []
  for (const [name, path] of Object.entries(LISTS)) {
    const waits = tokens.map((): number[] => [])
    for (let round = 0; round < ROUNDS * tokens.length; round++) {
      const headers = { authorization: `Bearer ${tokens[round % 2]}` }
      const began = performance.now()
      await send(server.url + path, { headers })
      waits[round % 2]?.push(performance.now() - began)
    }
    const [one = 0, many = 0] = waits.map(median)
    rows.push([name, ms(one), ms(many), times(many, one)])
  }
  printTable('A page of 20', ['List', 'One block', '5,000 blocks', 'Ratio'], rows)
  await server.stop()
}
