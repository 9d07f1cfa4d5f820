import { once } from 'node:events'
import { createServer } from 'node:tls'
import t from 'tap'
import { skipWithoutRedis as skip, startRedis } from '#support/redis.js'
import { limitedApp } from './app.js'

t.test('rediss:// sends the server’s name', async (t) => {
  const names = []
  const SNICallback = (name, refuse) => (names.push(name), refuse(new Error('Heard enough')))
  const server = createServer({ SNICallback }).listen(0, 'localhost')
  await once(server, 'listening')
  t.teardown(() => server.close())
  await limitedApp(t, [], { redisUrl: `rediss://localhost:${server.address().port}` })
  t.equal(names[0], 'localhost')
})

t.test('a database that does not exist is an error', { skip }, async (t) => {
  const { url } = await startRedis(t)
  await t.rejects(
    limitedApp(t, [], { redisUrl: `${url}/99` }),
    /refuses the database number.*out of range/,
  )
  await t.rejects(limitedApp(t, [], { redisUrl: `${url}/two` }), /must look like/)
  t.same((await limitedApp(t, [], { redisUrl: `${url}/2` })).logs, [])
})
