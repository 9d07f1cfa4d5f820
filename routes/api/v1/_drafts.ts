import { Type, type Static } from 'typebox'
import type { StatusRow } from '../../../db/queries/chirps/statuses.js'
import { MAX_POLL_OPTIONS, MAX_WARNING_LENGTH, POLL_SECONDS } from '../../../model/bounds.js'
import { isBlank } from '../../../model/chirp-text.js'
import type { ChirpEdit } from '../../../model/chirps.js'
import { Between, Id, TextUpTo } from '../../../model/common.js'
import { statusUrl } from '../../../model/html.js'
import { MediaIds } from '../../../model/media.js'
import { NewPoll } from '../../../model/polls.js'
import { withQuote } from '../../../model/quotes.js'
import { mentionedHandles, shortenMentions } from '../../../model/text-pieces.js'
import { cannot, Switch } from '../../../plugins/mastodon/parameters.js'
import { findStatus } from '../../../plugins/mastodon/statuses.js'
import type { Context } from '../../../plugins/operations/context.js'

const Visibility = Type.Optional(
  Type.String({
    description: '`public`, or `direct` to those mentioned. A reply stays with what it answers',
  }),
)

export const Draft = Type.Object({
  status: Type.Optional(Type.String()),
  media_ids: Type.Optional(MediaIds),
  spoiler_text: Type.Optional(TextUpTo(MAX_WARNING_LENGTH)),
  sensitive: Switch,
  visibility: Visibility,
  // Some apps send one with no options for none.
  poll: Type.Optional(
    Type.Object({
      ...NewPoll.properties,
      options: Type.Optional(
        Type.Array(NewPoll.properties.options.items, { maxItems: MAX_POLL_OPTIONS }),
      ),
      expires_in: Type.Optional(Between(0, POLL_SECONDS.most)),
      hide_totals: Switch,
    }),
  ),
  scheduled_at: Type.Optional(Type.String({ description: 'Refused' })),
  quoted_status_id: Type.Optional(
    Type.Integer({ ...Id, description: 'Posted as a link to that status' }),
  ),
})

/** A chirp quotes another by linking to it. Some apps have put the link in already. */
async function quoting(context: Context, text: string, quotedId: number): Promise<string> {
  const { id } = await findStatus(context, quotedId)
  if (new RegExp(`/app/chirps/${id}\\b`).test(text)) return text
  return withQuote(text, statusUrl(context.origins.site, id))
}

function pollOf({ poll = {} }: Static<typeof Draft>): NewPoll | undefined {
  const { options = [], multiple, expires_in, hide_totals } = poll
  if (options.length === 0) return undefined
  if (options.length < 2) throw cannot('A poll needs two options or more')
  if (hide_totals) throw cannot('This site always shows a poll’s totals')
  // An edit may send what is left of the time.
  return {
    options,
    multiple,
    expires_in: expires_in ? Math.max(expires_in, POLL_SECONDS.least) : undefined,
  }
}

/** A status as a chirp's fields. It refuses what a chirp cannot be. */
export async function toChirpFields(
  context: Context,
  draft: Static<typeof Draft>,
): Promise<ChirpEdit> {
  const { status = '', media_ids, spoiler_text = '', sensitive, quoted_status_id: quotedId } = draft
  if (draft.scheduled_at) throw cannot('This site cannot schedule a post')
  // A warning is the only thing that covers a chirp's pictures.
  const needsCover = sensitive && isBlank(spoiler_text) && media_ids?.length
  const body = quotedId ? await quoting(context, status, quotedId) : status
  const { t } = context.origins.wording()
  return {
    body,
    media_ids,
    poll: pollOf(draft),
    remove_poll: draft.poll && !draft.poll.options?.length,
    warning: needsCover ? t('Sensitive content') : spoiler_text,
  }
}

export const namedIn = (context: Context, text: string): string[] =>
  mentionedHandles(shortenMentions(text, (host) => context.isOwnHost(host)))

/** Refuses a status that asks for fewer readers than `placed` has, or than the whole site without it. */
export function requireNoWider(
  context: Context,
  { visibility = '', status = '' }: { visibility?: string; status?: string },
  placed?: StatusRow,
): void {
  if (!placed?.audience_id) {
    if (visibility && visibility !== 'public')
      throw cannot(
        'Nothing was posted, since everyone on this site would read it. To write privately, start a new post with the visibility direct',
      )
  } else if (visibility === 'direct') {
    if (!placed.is_direct)
      throw cannot(
        'Nothing was posted, since the whole group would read it. To write privately, start a new post with the visibility direct',
      )
    const named = namedIn(context, status)
    const everyone = [
      { id: placed.author_id, current: placed.handle },
      ...(placed.addressees ?? []),
    ]
    const others = everyone.filter(({ id }) => id !== context.member.id)
    const areNamed = others.map(({ current }) => named.includes(current.toLowerCase()))
    if (areNamed.includes(true) && areNamed.includes(false))
      throw cannot(
        'Nothing was posted, since everyone in the conversation would read it. To write privately, start a new post with the visibility direct',
      )
  }
}
