// Express with Drizzle building each query. It takes the author on trust.
import type { AddressInfo } from 'node:net'
import { desc, eq } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/postgres-js'
import express from 'express'
import { connect } from '../../db/connection/connect.js'
import { chirps, users } from '../../db/schema/index.js'
import { searchTerms } from '../../model/search-terms.js'
import { pick } from '../../db/queries/clauses.js'
import { OF_AUTHOR, OF_CHIRP, toChirp, type Row } from './shape.js'

const db = drizzle(connect(process.env.DATABASE_URL ?? '', { connections: 10 }))
const app = express().use(express.json())

const { id, author_id } = chirps
const [own, author] = [pick(chirps, OF_CHIRP), pick(users, OF_AUTHOR)]
const select = () =>
  db
    .select({ ...own, ...author })
    .from(chirps)
    .innerJoin(users, eq(users.id, author_id))

app.get('/api/chirps/:id', async (request, response) => {
  const [row] = await select().where(eq(id, Number(request.params.id)))
  if (row) response.json(toChirp(row))
  else response.sendStatus(404)
})

app.get('/api/chirps', async ({ query }, response) => {
  const rows = await select()
    .where(eq(author_id, Number(query.author_id)))
    .orderBy(desc(id))
    .limit(Number(query.limit))
  response.json(rows.map(toChirp))
})

app.post('/api/chirps', async (request, response) => {
  const draft = request.body as { body: string; author_id: number }
  const [by] = await db.select(author).from(users).where(eq(users.id, draft.author_id))
  const [row] = await db
    .insert(chirps)
    .values({ ...draft, terms: searchTerms(draft.body) })
    .returning(own)
  response.status(201).json(toChirp({ ...row, ...by } as Row))
})

const server = app.listen(0, '127.0.0.1', () => {
  console.error(`http://127.0.0.1:${(server.address() as AddressInfo).port}`)
})
