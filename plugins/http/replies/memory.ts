// What a stranger reads is the same for every stranger, and is what a flood asks for. So its answer is kept,
// by its URL, for as long as the server knows that nothing in it can have changed: see db/connection/watch.ts.
import { crc32 } from 'node:zlib'
import type { onSendHookHandler, preParsingHookHandler } from 'fastify'
import { LRUCache } from 'lru-cache'
import { SIZES } from '../../../machine.js'
import { plugin } from '../../runtime/plugin.js'
import { asJson } from '../chirps/entry-cache.js'
import { etagOf, isWhole } from './etags.js'

interface Answer {
  body: string | Buffer
  etag: string
  link?: string
}
type Answers = LRUCache<string, Answer>

declare module 'fastify' {
  interface FastifyRequest {
    /** Where its answer belongs. After a change, nobody looks there. */
    answers?: Answers
  }
  interface FastifyContextConfig {
    /** A stranger's answer depends on its URL and the watched tables alone, so it can come from memory. */
    isRemembered?: boolean
  }
}

/** What an answer takes besides its texts. */
const OVERHEAD = 300
/** It will close with no write. A member's words cannot hide this, since their quotes are escaped. */
const OPEN_POLL = '"closed":false'

/** Keeping an answer slows its read by a sixth, and most of a crawler's are never wanted again. */
function repeatFinder(): (url: string) => boolean {
  const lately = new Uint32Array(2 ** 16)
  return (url) => {
    const code = crc32(url)
    const before = lately[code % lately.length]
    lately[code % lately.length] = code
    return before === code
  }
}

export default plugin('memory', ['idle', 'database', 'site'], async (app) => {
  let held: { answers: Answers; version: number } | undefined
  const isRepeated = repeatFinder()
  app.idle.onIdle(() => (held = undefined))
  app.decorateRequest('answers', undefined)

  function currentAnswers(): Answers | undefined {
    const version = app.database.watch?.version()
    if (version === undefined || app.site.isMembersOnly) return undefined
    app.idle.noteActivity()
    if (held?.version === version) return held.answers
    const answers: Answers = new LRUCache({
      maxSize: SIZES.answerCacheMb * 2 ** 20,
      sizeCalculation: ({ body, link = '' }, url) =>
        (typeof body === 'string' ? 2 : 1) * body.length + link.length + url.length + OVERHEAD,
    })
    return (held = { answers, version }).answers
  }

  // After shedding, the limits and the guard, and before the gate.
  const recall: preParsingHookHandler = (request, reply, _, done) => {
    const answers = request.viewer.kind === 'stranger' ? currentAnswers() : undefined
    const answer = answers?.get(request.url)
    if (!answer) {
      if (answers && isRepeated(request.url)) request.answers = answers
      return done()
    }
    if (answer.link) reply.header('link', answer.link)
    // Sent with the others that this turn of the loop has read. One by one, each would have to wake a proxy on this machine.
    setImmediate(() => void reply.header('etag', answer.etag).send(asJson(reply, answer.body)))
  }

  const remember: onSendHookHandler = ({ answers, url }, reply, body, done) => {
    if (!answers || reply.statusCode !== 200 || app.site.isMembersOnly) return done()
    if (isWhole(body) && !body.includes(OPEN_POLL)) {
      const etag = (reply.getHeader('etag') as string | undefined) ?? etagOf(body)
      const link = reply.header('etag', etag).getHeader('link') as string | undefined
      answers.set(url, { body, etag, link })
    }
    done()
  }

  app.addHook('onRoute', (route) => {
    if (!route.config?.isRemembered) return
    route.preParsing = recall
    route.onSend = [remember, ...[route.onSend ?? []].flat()]
  })
})
