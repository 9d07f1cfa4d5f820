import { Type } from 'typebox'
import { badRequest } from '../../plugins/http/errors/http-error.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/mcp', {
    // Each tool's action checks the token's scope and takes a slot at its gate.
    config: { access: 'member', workload: 'light', readOnly: true },
    schema: {
      summary: 'Tools for assistants: the Model Context Protocol, over Streamable HTTP',
      body: Type.Unknown({
        description: 'One JSON-RPC message. The answer is JSON or an event stream',
      }),
    },
    handler: async (request, reply) => {
      // A batch would be hundreds of calls for the price of one. The protocol has dropped them.
      if (Array.isArray(request.body)) throw badRequest('Send one JSON-RPC message at a time')
      // Most servers never hear from an assistant, and need not spend time or memory on the SDK.
      const { exchange } = await import('../../plugins/mcp/server.js')
      const response = await exchange(request)
      const text = await response.text()
      return reply
        .code(response.status)
        .type(response.headers.get('content-type') ?? 'text/plain')
        .send(text)
    },
  })
}) satisfies Routes
