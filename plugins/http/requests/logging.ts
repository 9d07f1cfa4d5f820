import { randomUUID } from 'node:crypto'
import type { IncomingMessage } from 'node:http'
import { LogController, type FastifyBaseLogger } from 'fastify'
import { destination, pino, type DestinationStream } from 'pino'
import { codeOf } from '../../../model/problem.js'
import type { Exchange } from '../../metrics/recorder.js'
import { plugin, repeat } from '../../runtime/plugin.js'

/** A log that cannot be written fast enough loses lines instead of holding up requests. */
const MAX_UNWRITTEN_BYTES = 4 * 1024 * 1024
const MAX_REFUSAL_LINES_A_SECOND = 10
const MAX_LOGGED_PATH = 300

export function requestId({ headers }: IncomingMessage): string {
  const offered = headers['x-request-id']
  return typeof offered === 'string' && /^[\w.:=+/-]{1,128}$/.test(offered) ? offered : randomUUID()
}

/** Readable on a terminal, and JSON anywhere else. */
export const createLogger = async (
  level: string,
  stream?: DestinationStream,
): Promise<FastifyBaseLogger> => pino<never>({ level }, stream ?? (await standardOutput()))

async function standardOutput(): Promise<DestinationStream> {
  if (!process.stdout.isTTY) return destination({ sync: false, maxLength: MAX_UNWRITTEN_BYTES })
  const { default: pretty } = await import('pino-pretty')
  const ignore = 'pid,hostname,method,path,status,ms'
  const colorize = process.stdout.hasColors()
  return pretty({ colorize, singleLine: true, ignore, translateTime: 'SYS:HH:MM:ss' })
}

/** Drizzle's errors quote a query's parameters, and Postgres's the row; either may be a secret. */
export function loggable(error: unknown): { message: string; code?: string; stack?: string } {
  if (!(error instanceof Error)) return { message: String(error) }
  if ('params' in error) return loggable(error.cause)
  return { message: error.message, code: codeOf(error), stack: error.stack }
}

/** Leaves the one line a request to this plugin. A handler outliving its deadline is no news. */
export class QuietLogController extends LogController {
  constructor() {
    super({ disableRequestLogging: true })
  }
  override replyAlreadySent(): void {}
  override promiseRejectedAfterSent(): void {}
}

/** The query is left out: it holds what people search for, and whatever a client misplaced there. So is a webhook's secret, even in a wrong path. */
function printablePath({ originalUrl }: Exchange): string {
  const path = originalUrl.replace(/\?.*/s, '').replace(/[\da-f]{40,}/gi, 'SECRET')
  return path.slice(0, MAX_LOGGED_PATH).replace(/[^\x21-\x7e]/g, encodeURIComponent)
}

export default plugin('logging', ['metrics'], async (app) => {
  if (!['info', 'debug'].includes(app.log.level)) return

  let refusals = 0
  repeat(app, 1000, () => {
    const unlogged = refusals - MAX_REFUSAL_LINES_A_SECOND
    if (unlogged > 0)
      app.log.warn({ unlogged }, `${unlogged} more requests refused in the last second`)
    refusals = 0
  })

  app.metrics.onFinished((request, status, elapsedMs) => {
    const isRefusal = status === 429 || status === 503
    if (isRefusal && ++refusals > MAX_REFUSAL_LINES_A_SECOND) return
    const { id, method, ip, limitedBy: rule, shedFor: shed, errorCode: code } = request
    const path = printablePath(request)
    const ms = Math.round(elapsedMs * 10) / 10
    const fields = { id, method, path, status, ms, ip, rule, shed, code }
    app.log.info(fields, '%s', `${method} ${path} ${status} ${ms} ms`)
  })
})
