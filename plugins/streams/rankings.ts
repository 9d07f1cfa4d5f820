import type { FastifyInstance } from 'fastify'
import { Value } from 'typebox/value'
import { listTags } from '../../db/queries/chirps/tags.js'
import { suggestProfiles } from '../../db/queries/people/directory.js'
import { mutesAnyone } from '../../db/queries/updates.js'
import type { Tag } from '../../model/chirps.js'
import type { Update } from '../../model/updates.js'
import { Profiles, type Profile } from '../../model/users.js'
import { STRANGER, type Viewer } from '../../model/viewer.js'

const STALE: Update = { stale: ['rankings'], chirps: [] }

/** For one round, in which readers share what they can. If a read fails, its page is left to ask. */
export function rankingsReader(app: FastifyInstance): (viewer: Viewer) => Promise<Update> {
  const { db } = app.database
  const tagsFor = async (viewer: Viewer): Promise<Tag[]> =>
    (await listTags(db, viewer)).map(({ tag, count }) => ({ tag, count }))
  let usualTags: Tag[] | undefined

  async function read(viewer: Viewer): Promise<Update> {
    const hasOwnTags = viewer.id && (await mutesAnyone(db, viewer.id))
    const tags = hasOwnTags ? await tagsFor(viewer) : (usualTags ??= await tagsFor(STRANGER))
    if (!viewer.id || app.site.settings.home === 'everyone') return { ...STALE, tags }
    // As in a reply, the schema picks what may be shown.
    const suggestions = Value.Clean(Profiles, await suggestProfiles(db, viewer)) as Profile[]
    return { ...STALE, tags, suggestions }
  }
  return (viewer) => read(viewer).catch((error: unknown) => (app.logFailure(error), STALE))
}
