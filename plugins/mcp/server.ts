import {
  createMcpHandler,
  fromJsonSchema,
  McpServer,
  type CallToolResult,
} from '@modelcontextprotocol/server'
import type { FastifyRequest } from 'fastify'
import type { ErrorBody } from '../../model/common.js'
import { loggable } from '../logging.js'
import { relay } from './relay.js'
import { TOOLS, type Tool } from './tools.js'

/** Compiled once, though each request gets a server of its own. */
const compiled = Object.entries(TOOLS).map(([name, tool]) => {
  const inputSchema = fromJsonSchema<Record<string, unknown>>({ ...tool.input })
  const annotations = { readOnlyHint: tool.readOnly, destructiveHint: false }
  return { name, tool, config: { description: tool.description, inputSchema, annotations } }
})

/** The 503s after which a write may have happened. */
const IN_DOUBT = ['deadline_exceeded', 'database_unavailable']

/** Answers one MCP message. The reply always ends, as there is nothing to subscribe to. */
export function exchange(request: FastifyRequest): Promise<Response> {
  const headers = new Headers({ 'content-type': 'application/json' })
  for (const [name, value] of Object.entries(request.headers)) {
    if (name === 'accept' || name.startsWith('mcp-')) headers.set(name, String(value))
  }
  const message = new Request('http://localhost/api/mcp', { method: 'POST', headers })
  const handler = createMcpHandler(() => serverFor(request), { maxSubscriptions: 0 })
  return handler.fetch(message, { parsedBody: request.body })
}

function serverFor(request: FastifyRequest): McpServer {
  const capabilities = { tools: { listChanged: false } }
  const server = new McpServer({ name: 'chirpy', version: '1' }, { capabilities })
  for (const { name, tool, config } of compiled) {
    server.registerTool(name, config, (input) =>
      // The SDK would show the assistant the message of whatever is thrown.
      callTool(request, name, tool, input).catch((error: unknown) => {
        const { id, log, deadline } = request
        if (!deadline.gone) log.error({ id, err: loggable(error) }, 'A tool failed')
        return refusal({
          error: `Something went wrong. The request id is ${id}.`,
          code: 'internal_error',
        })
      }),
    )
  }
  return server
}

async function callTool(
  request: FastifyRequest,
  name: string,
  tool: Tool,
  input: Record<string, unknown>,
): Promise<CallToolResult> {
  const limited = await request.server.limits.take(request, `tool:${name}`)
  if (limited) {
    const { message: error, rule, retryAfterSeconds } = limited
    return refusal({ error, code: 'rate_limited', rule }, retryAfterSeconds)
  }

  const response = await relay(request, tool.request(input))
  if (response.statusCode >= 400) {
    const body = response.json<ErrorBody>()
    if (!tool.readOnly && IN_DOUBT.includes(body.code)) {
      body.error += ' The chirp may have been posted: repeat it only with its idempotency_key.'
    }
    return refusal(body, Number(response.headers['retry-after']) || undefined)
  }
  const result = tool.present(response.json(), 'link' in response.headers)
  return { content: [{ type: 'text', text: JSON.stringify(result) }], structuredContent: result }
}

function refusal(body: ErrorBody, waitSeconds?: number): CallToolResult {
  const saysWait = waitSeconds === undefined || body.code === 'rate_limited'
  const text = saysWait ? body.error : `${body.error} Wait ${waitSeconds} seconds first.`
  return {
    isError: true,
    content: [{ type: 'text', text }],
    structuredContent: { ...body, retry_after_seconds: waitSeconds },
  }
}
