// A program: serves a folder with @fastify/static alone.
import fastifyStatic from '@fastify/static'
import Fastify from 'fastify'

const app = Fastify()
await app.register(fastifyStatic, { root: process.argv[2] ?? '', maxAge: '1y', immutable: true })
console.error(await app.listen({ host: '127.0.0.1', port: 0 }))
