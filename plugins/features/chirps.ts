import fastifyPlugin from 'fastify-plugin'
import type { Config } from '../../config.js'
import { postChirp } from '../../db/queries/chirp-posting.js'
import { findChirp, removeChirp } from '../../db/queries/chirps.js'
import { setLike } from '../../db/queries/likes.js'
import { censor, isBlank, isTooLong } from '../../model/chirp-text.js'
import type { Chirp, NewChirp } from '../../model/chirps.js'
import { digest } from '../auth/secrets.js'
import type { MemberContext } from './context.js'
import { denied, invalid, missing, Refused } from './refused.js'

const REFUSALS = {
  'key-reused': new Refused(
    'unprocessable',
    'idempotency_key_reused',
    'That Idempotency-Key came with another chirp',
  ),
  'no-parent': missing('The chirp to reply to was'),
}
const postedAndDeleted = new Refused(
  'gone',
  'chirp_deleted',
  'That chirp was posted, and has since been deleted',
)

class Chirps {
  readonly #censored: Set<string>

  constructor(private readonly config: Config) {
    this.#censored = new Set(
      config.censoredWords.map((word) => word.normalize('NFC').toLowerCase()),
    )
  }

  /** With the same `key` as an earlier post, it gives that chirp again. */
  post({ db, admission, member }: MemberContext, chirp: NewChirp, key?: string): Promise<Chirp> {
    return admission.run('POST /api/chirps', async () => {
      const text = chirp.body.normalize('NFC')
      if (isTooLong(text, this.config.maxChirpLength))
        throw invalid('Chirp is too long', 'chirp_too_long')
      if (isBlank(text)) throw invalid('Chirp is blank', 'chirp_blank')

      const posting = await postChirp(db, {
        authorId: member.id,
        body: censor(text, this.#censored),
        replyToId: chirp.reply_to_id,
        once: key ? { key, hash: digest(`${chirp.reply_to_id ?? ''}:${text}`) } : undefined,
      })
      if (posting.outcome === 'posted') return posting.chirp
      if (posting.outcome !== 'repeat') throw REFUSALS[posting.outcome]
      const first = await findChirp(db, member.id, posting.chirpId)
      if (!first) throw postedAndDeleted
      return first
    })
  }

  remove({ db, admission, member }: MemberContext, id: number): Promise<void> {
    return admission.run('DELETE /api/chirps/:id', async () => {
      const outcome = await removeChirp(db, id, member.id)
      if (outcome === 'missing') throw missing('Chirp')
      if (outcome === 'not-author') throw denied('Only its author can delete a chirp')
    })
  }

  like({ db, admission, member }: MemberContext, id: number, liked: boolean): Promise<void> {
    return admission.run(`${liked ? 'PUT' : 'DELETE'} /api/chirps/:id/like`, async () => {
      if (!(await setLike(db, member.id, id, liked))) throw missing('Chirp')
    })
  }
}

declare module 'fastify' {
  interface FastifyInstance {
    chirps: Chirps
  }
}

export default fastifyPlugin(async (app) => void app.decorate('chirps', new Chirps(app.config)), {
  name: 'chirps',
  dependencies: ['admission'],
})
