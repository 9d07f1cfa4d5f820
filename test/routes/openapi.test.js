// Who may call each route of the OpenAPI document.
import t from 'tap'
import { CONSOLE_PAGES } from '#dist/model/web-paths.js'
import { startServer } from '#support/server.js'
import { EVERYONE } from './access.js'
import { sweep } from './sweep.js'

const server = await startServer(t)
const { check, signUp } = server

t.test('a generated request from every kind of caller', async (t) => {
  await sweep(t, server, () => ({ valid: EVERYONE }))
})

t.test('what the table cannot say', async (t) => {
  const as = await signUp()
  const hidden = [...CONSOLE_PAGES, '/admin/static/main.js']
  const relayed = { body: { count: 1 }, headers: { 'x-forwarded-for': '203.0.113.1' } }
  await check(t, [
    ...hidden.map((path) => [`GET ${path}`, { as }, 401]),
    ['POST /api/visits', relayed, 403],
  ])
})
