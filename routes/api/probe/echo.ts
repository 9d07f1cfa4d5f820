import type { FastifyReply } from 'fastify'
import { escapeMarkup } from '../../../model/markup.js'
import { readText } from '../../../plugins/http/requests/json-bodies.js'
import { httpOperation } from '../../../plugins/operations/operation.js'
import { PROBE } from './_probe.js'

const sendPage = (reply: FastifyReply, html: string): FastifyReply =>
  reply
    .type('text/html; charset=utf-8')
    .send(`<!doctype html>\n<html lang="en">\n<title>Echo</title>\n${html}\n`)

export const echoQuery = httpOperation({
  ...PROBE,
  summary: 'List the query, as HTML',
  serve({ url }, reply) {
    // `request.query` leaves out empty parameters, and loses their order.
    const items = [...new URL(url, 'http://localhost').searchParams].map(
      ([name, value]) => `<li>${escapeMarkup(name)}: ${escapeMarkup(value)}</li>\n`,
    )
    return sendPage(reply, `<ul>\n${items.join('')}</ul>`)
  },
})

export const echoBody = httpOperation({
  ...PROBE,
  method: 'POST',
  summary: 'Show the body, as HTML',
  parseBody: readText,
  serve: ({ body = '' }, reply) => sendPage(reply, `<pre>${escapeMarkup(body as string)}</pre>`),
})
