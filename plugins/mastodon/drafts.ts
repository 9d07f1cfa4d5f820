import { Type, type Static } from 'typebox'
import { MAX_WARNING_LENGTH } from '../../model/bounds.js'
import { isBlank } from '../../model/chirp-text.js'
import type { ChirpEdit } from '../../model/chirps.js'
import { MediaIds } from '../../model/media.js'
import { cannot, Switch } from './routes.js'

const Unsupported = Type.Optional(Type.String({ description: 'Refused' }))

export const Visibility = Type.Optional(
  Type.String({ description: 'Anything but `public` is refused' }),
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
  scheduled_at: Unsupported,
  quoted_status_id: Unsupported,
})

export function requirePublic({ visibility }: { visibility?: unknown }): void {
  if (!visibility || visibility === 'public') return
  throw cannot(
    'Nothing was posted: everything on this site is shown to all its readers, so visibility must be public',
  )
}

/** A status as a chirp's fields. It refuses what a chirp cannot be. */
export function toChirpFields(draft: Static<typeof Draft>): ChirpEdit {
  const { status = '', media_ids, spoiler_text = '', sensitive } = draft
  requirePublic(draft)
  if (draft.poll?.options?.length) throw cannot('This site has no polls')
  if (draft.scheduled_at) throw cannot('This site cannot schedule a post')
  if (draft.quoted_status_id) throw cannot('This site has no quotes; link to the post instead')
  // A warning is the only thing that covers a chirp's pictures.
  const needsCover = sensitive && isBlank(spoiler_text) && media_ids?.length
  return { body: status, media_ids, warning: needsCover ? 'Sensitive content' : spoiler_text }
}
