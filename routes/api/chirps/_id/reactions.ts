import { setReaction } from '../../../../db/queries/chirps/reactions.js'
import { listProfiles, listReactors } from '../../../../db/queries/people/profiles.js'
import { MAX_REACTION_KINDS } from '../../../../model/bounds.js'
import { Chirp } from '../../../../model/chirps.js'
import { HEART, toEmoji } from '../../../../model/emoji.js'
import { ReactionParams } from '../../../../model/reactions.js'
import { Profile } from '../../../../model/users.js'
import { asActor } from '../../../../model/viewer.js'
import { blocked, invalid, missing, tooMany } from '../../../../plugins/http/errors/http-error.js'
import { list, operation } from '../../../../plugins/operations/operation.js'
import { requireChirp } from '../../_finding.js'
import { liking } from './like.js'

const REFUSALS = {
  missing: missing('Chirp not found'),
  blocked,
  'too-many': tooMany(
    'A chirp holds up to {max, plural, one {# kind} other {# kinds}} of reaction. Choose one that it already has',
    MAX_REACTION_KINDS,
  ),
}

function emojiOf(text: string): string {
  const emoji = toEmoji(text)
  if (!emoji) throw invalid('A reaction must be one emoji', 'not_an_emoji')
  return emoji
}

const reacting = <Method extends 'PUT' | 'DELETE'>(method: Method, summary: string) =>
  operation({
    method,
    summary,
    access: 'member',
    params: ReactionParams,
    reply: Chirp,
    async run(context, { id, emoji: typed }) {
      const [emoji, wanted, actor] = [emojiOf(typed), method === 'PUT', asActor(context.member)]
      if (emoji === HEART) await context.call(liking[wanted ? 0 : 1], { id })
      else {
        const outcome = await setReaction(context.db, { actor, id, emoji, wanted })
        if (outcome !== 'done') throw REFUSALS[outcome]
      }
      return requireChirp(context.db, actor, id)
    },
  })

export const react = reacting('PUT', 'React to a chirp with an emoji')
export const unreact = reacting('DELETE', 'Take back a reaction')

export const reactors = list({
  summary: 'Who has reacted to a chirp with an emoji',
  access: 'anyone',
  params: ReactionParams,
  item: Profile,
  sort: 'desc',
  async run({ db, viewer }, { id, emoji: typed, range }) {
    const emoji = emojiOf(typed)
    await requireChirp(db, viewer, id)
    return emoji === HEART
      ? listProfiles(db, viewer, range, 'likers', id)
      : listReactors(db, viewer, range, id, emoji)
  },
})
