import type { FastifyRequest } from 'fastify'
import { Type, type Static } from 'typebox'
import { MAX_WARNING_LENGTH } from '../../model/bounds.js'
import { isBlank } from '../../model/chirp-text.js'
import type { ChirpEdit } from '../../model/chirps.js'
import { Id } from '../../model/common.js'
import { MediaIds } from '../../model/media.js'
import { originsOf } from '../http/requests/origins.js'
import { statusUrl } from './html.js'
import { cannot, Switch } from './routes.js'
import { findStatus } from './statuses.js'

const Visibility = Type.Optional(
  Type.String({
    description: '`public`, or `direct` to those mentioned. A reply stays with what it answers',
  }),
)

export const Draft = Type.Object({
  status: Type.Optional(Type.String()),
  media_ids: Type.Optional(MediaIds),
  spoiler_text: Type.Optional(Type.String({ maxLength: MAX_WARNING_LENGTH })),
  sensitive: Switch,
  visibility: Visibility,
  poll: Type.Optional(
    Type.Object({ options: Type.Optional(Type.Array(Type.String())) }, { description: 'Refused' }),
  ),
  scheduled_at: Type.Optional(Type.String({ description: 'Refused' })),
  quoted_status_id: Type.Optional(
    Type.Integer({ ...Id, description: 'Posted as a link to that status' }),
  ),
})

/** A chirp quotes another by linking to it. Some apps have put the link in already. */
async function withQuote(request: FastifyRequest, text: string, quotedId: number): Promise<string> {
  const { id } = await findStatus(request, quotedId)
  if (new RegExp(`/app/chirps/${id}\\b`).test(text)) return text
  return `${text}\n\n${statusUrl(originsOf(request).site, id)}`.trimStart()
}

/** A status as a chirp's fields. It refuses what a chirp cannot be. */
export async function toChirpFields(
  request: FastifyRequest,
  draft: Static<typeof Draft>,
): Promise<ChirpEdit> {
  const { status = '', media_ids, spoiler_text = '', sensitive, quoted_status_id: quotedId } = draft
  if (draft.poll?.options?.length) throw cannot('This site has no polls')
  if (draft.scheduled_at) throw cannot('This site cannot schedule a post')
  // A warning is the only thing that covers a chirp's pictures.
  const needsCover = sensitive && isBlank(spoiler_text) && media_ids?.length
  const body = quotedId ? await withQuote(request, status, quotedId) : status
  return { body, media_ids, warning: needsCover ? 'Sensitive content' : spoiler_text }
}
