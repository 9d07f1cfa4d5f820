import type { FastifyReply, FastifyRequest } from 'fastify'
import { readText } from '../../../plugins/http/requests/json-bodies.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

const config = { access: 'anyone', workload: 'light' } as const

const escape = (text: string): string =>
  text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`)

const sendPage = (reply: FastifyReply, html: string): FastifyReply =>
  reply
    .type('text/html; charset=utf-8')
    .send(`<!doctype html>\n<html lang="en">\n<title>Echo</title>\n${html}\n`)

export default (async (app) => {
  if (!app.config.probes) return

  app.removeAllContentTypeParsers()
  app.addContentTypeParser(
    '*',
    { parseAs: 'buffer' },
    async (request: FastifyRequest, bytes: Buffer) => readText(request, bytes),
  )

  app.get('/echo', {
    config,
    schema: { summary: 'List the query, as HTML' },
    handler: ({ url }, reply) => {
      // `request.query` leaves out empty parameters, and loses their order.
      const items = [...new URL(url, 'http://localhost').searchParams].map(
        ([name, value]) => `<li>${escape(name)}: ${escape(value)}</li>\n`,
      )
      return sendPage(reply, `<ul>\n${items.join('')}</ul>`)
    },
  })

  app.post<{ Body?: string }>('/echo', {
    config,
    schema: { summary: 'Show the body, as HTML' },
    handler: ({ body = '' }, reply) => sendPage(reply, `<pre>${escape(body)}</pre>`),
  })
}) satisfies Routes
