// Fastify with one prepared query a request, and nothing else. It takes the author on trust.
import Fastify from 'fastify'
import { connect } from '../../db/connection/connect.js'
import { toIsoTime } from '../../db/schema/columns.js'
import { searchTerms } from '../../model/search-terms.js'
import { toChirp, type Row } from './shape.js'

const sql = connect(process.env.DATABASE_URL ?? '', { connections: 10 })
const app = Fastify()

function shape(row: Row) {
  row.created_at = toIsoTime(row.created_at)
  return toChirp(row)
}

app.get<{ Params: { id: string } }>('/api/chirps/:id', async ({ params }, reply) => {
  const [row] = await sql<Row[]>`
    select c.id, body, author_id, reply_to_id, reply_count, like_count, repost_count, thread_id, pinned, warning, edited_at, media, avatar_url, named, c.created_at, handle, display_name, is_chirpy_red
    from chirps c join users on users.id = author_id where c.id = ${params.id}`
  return row ? shape(row) : reply.code(404).send()
})

app.get<{ Querystring: { author_id: string } }>('/api/chirps', async ({ query }) => {
  const rows = await sql<Row[]>`
    select c.id, body, author_id, reply_to_id, reply_count, like_count, repost_count, thread_id, pinned, warning, edited_at, media, avatar_url, named, c.created_at, handle, display_name, is_chirpy_red
    from chirps c join users on users.id = author_id where author_id = ${query.author_id}
    order by c.id desc limit 20`
  return rows.map(shape)
})

app.post<{ Body: { body: string; author_id: number } }>('/api/chirps', async ({ body }, reply) => {
  const [row] = await sql<[Row]>`
    with c as (
      insert into chirps (author_id, body, terms)
      values (${body.author_id}, ${body.body}, ${searchTerms(body.body)}) returning *)
    select c.id, body, author_id, reply_to_id, reply_count, like_count, repost_count, thread_id, pinned, warning, edited_at, media, avatar_url, named, c.created_at, handle, display_name, is_chirpy_red
    from c join users on users.id = author_id`
  reply.code(201)
  return shape(row)
})

console.error(await app.listen({ host: '127.0.0.1', port: 0 }))
