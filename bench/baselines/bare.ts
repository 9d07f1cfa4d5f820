// Fastify with one prepared query a request, and nothing else. It takes the author on trust.
import Fastify from 'fastify'
import { connect } from '../../db/connection/connect.js'
import { toIsoTime } from '../../db/schema/columns.js'
import { searchTerms } from '../../model/search-terms.js'
import { OF_AUTHOR, OF_CHIRP, toChirp, type Row } from './shape.js'

const sql = connect(process.env.DATABASE_URL ?? '', { connections: 10 })
const app = Fastify()

const COLUMNS = [...OF_CHIRP.map((name) => `c.${name}`), ...OF_AUTHOR].join()
const from = (source: string) =>
  `select ${COLUMNS} from ${source} join users on users.id = author_id`
const BY_ID = `${from('chirps c')} where c.id = $1`
const BY_AUTHOR = `${from('chirps c')} where author_id = $1 order by c.id desc limit 20`
const POST = `with c as (insert into chirps (author_id, body, terms) values ($1, $2, $3) returning *) ${from('c')}`

async function ask(text: string, ...values: (string | number | string[])[]) {
  const rows = await sql.unsafe<Row[]>(text, values, { prepare: true })
  for (const row of rows) row.created_at = toIsoTime(row.created_at)
  return rows.map(toChirp)
}

app.get<{ Params: { id: string } }>('/api/chirps/:id', async ({ params }, reply) => {
  return (await ask(BY_ID, params.id))[0] ?? reply.code(404).send()
})
app.get<{ Querystring: { author_id: string } }>('/api/chirps', ({ query }) =>
  ask(BY_AUTHOR, query.author_id),
)
app.post<{ Body: { body: string; author_id: number } }>('/api/chirps', async ({ body }, reply) => {
  reply.code(201)
  return (await ask(POST, body.author_id, body.body, searchTerms(body.body)))[0]
})

console.error(await app.listen({ host: '127.0.0.1', port: 0 }))
