import type { FastifyReply, FastifyRequest } from 'fastify'
import { Type } from 'typebox'
import type { Db } from '../../../../db/connection/handle.js'
import { postChirp } from '../../../../db/queries/chirps/posting.js'
import { findHook, noteHookUsed } from '../../../../db/queries/site/hooks.js'
import { MAX_CHIRP_LENGTH, MAX_HOOK_TEXT_LENGTH } from '../../../../model/bounds.js'
import { isBlank } from '../../../../model/chirp-text.js'
import { Id } from '../../../../model/common.js'
import type { Hook } from '../../../../model/hooks.js'
import { normalize } from '../../../../model/normalize.js'
import { fromSlack, type Emoji } from '../../../../model/slack.js'
import { splitMessage } from '../../../../model/split-message.js'
import { phrase } from '../../../../model/words.js'
import { digest } from '../../../../plugins/auth/secrets.js'
import { denied, HttpError, invalid, missing } from '../../../../plugins/http/errors/http-error.js'
import { MAX_BODY_BYTES } from '../../../../plugins/http/requests/json-bodies.js'
import { contentOfType, operation } from '../../../../plugins/operations/operation.js'
import { addressOf } from '../../chirps/_drafting.js'
import { MAX_MESSAGE_BYTES, parseMessage } from '../_slack-bodies.js'

const STOPPED = {
  suspended: denied('This webhook, or whoever made it, is suspended', 'account_suspended'),
  maker_left: denied(
    'Whoever made this webhook can no longer post here. Make a new one',
    'maker_left',
  ),
}

let emoji: Promise<Emoji> | undefined

/** Slack's names, which node-emoji dropped after version 1, and GitHub's for those that are newer. */
async function loadEmoji(): Promise<Emoji> {
  const slacks = await import('node-emoji/lib/emoji.json', { with: { type: 'json' } })
  return { ...(await import('gemoji')).nameToEmoji, ...slacks.default }
}

async function requireHook(db: Db, id: number, secret: string): Promise<Hook> {
  const hook = Number.isSafeInteger(id) && (await findHook(db, id, digest(secret)))
  if (!hook) throw missing('Webhook not found')
  if (hook.stopped) throw STOPPED[hook.stopped]
  return hook
}

/** What does not fit the longest chirp that any site allows follows as replies. Its links get no preview, since a tool's are mostly behind a login. */
export const postByHook = operation({
  method: 'POST',
  summary: 'Post as a webhook, with what Slack takes',
  access: 'anyone',
  public: true,
  params: Type.Object({ id: Id, secret: Type.String() }),
  body: Type.Record(Type.String(), Type.Unknown(), {
    description: '`text`, `attachments` or `blocks`',
  }),
  reply: contentOfType('It is posted, and the answer is `ok`', 'text/plain'),
  parseBody: parseMessage,
  route: {
    bodyLimit: MAX_MESSAGE_BYTES,
    // Only the holder of a secret can have the server keep a large body.
    async preParsing({ db, params, headers, server }: FastifyRequest, reply: FastifyReply) {
      if (Number(headers['content-length']) <= MAX_BODY_BYTES) return
      const { id, secret } = params as Record<'id' | 'secret', string>
      await server.shedding.run(reply, 'database', () => requireHook(db, Number(id), secret))
    },
  },
  async run({ db, allowance, server }, { id, secret, ...message }) {
    const hook = await requireHook(db, id, secret)
    await allowance.spend('event:hook-posted', String(id))
    const text = fromSlack(message, await (emoji ??= loadEmoji()))
    if (isBlank(text)) throw invalid('The message has no text, attachments or blocks', 'no_text')
    if (text.length > MAX_HOOK_TEXT_LENGTH)
      throw new HttpError(
        413,
        'message_too_long',
        phrase(
          'Nothing was posted. The message has {length, plural, one {{length} character} other {{length} characters}}, and can have {max}',
          { length: text.length, max: MAX_HOOK_TEXT_LENGTH },
        ),
      )

    const address = addressOf({ group_id: hook.group_id ?? undefined })
    const byBot = { authorId: hook.bot_id, address, standing: 'server' } as const
    let replyToId: number | undefined
    // One at a time, so that a long message holds the locks no longer than a short one.
    for (const body of splitMessage(server.site.censor(normalize(text.trim())), MAX_CHIRP_LENGTH)) {
      const posting = await postChirp(db, { ...byBot, body, replyToId })
      if (posting.outcome !== 'posted') throw missing('Webhook not found')
      replyToId ??= posting.chirp.id
    }
    await noteHookUsed(db, id)
    return 'ok'
  },
})
