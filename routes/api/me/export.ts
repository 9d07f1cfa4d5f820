import type { Db } from '../../../db/connection/handle.js'
import { listApiTokens } from '../../../db/queries/api-tokens.js'
import { listRevisionsBy } from '../../../db/queries/chirp-editing.js'
import { listBookmarks, listChirpsBy } from '../../../db/queries/chirp-lists.js'
import { PART_BYTES, readPart } from '../../../db/queries/files.js'
import { listHeldHandles } from '../../../db/queries/handles.js'
import { listIdentities } from '../../../db/queries/identities.js'
import { listImages } from '../../../db/queries/images.js'
import { findMarker } from '../../../db/queries/markers.js'
import { listLikedIds, listRepostsBy } from '../../../db/queries/marks.js'
import { listMediaBy } from '../../../db/queries/media.js'
import { listNotifications, listSilenced } from '../../../db/queries/notifications.js'
import { listProfiles } from '../../../db/queries/profiles.js'
import { listReports } from '../../../db/queries/reports.js'
import { listSessions } from '../../../db/queries/sessions.js'
import { findAccount } from '../../../db/queries/users.js'
import { AccountExport } from '../../../model/account-export.js'
import { rangeAfter, toRange, type Range } from '../../../model/common.js'
import { found } from '../../../plugins/http/http-error.js'
import { download, jsonArray } from '../../../plugins/http/paging.js'
import type { Routes } from '../../../plugins/http/routing.js'

type Section = Exclude<keyof AccountExport, 'user' | 'media'>

/** A part of a file at a time, since a member's pictures may not fit in memory. */
async function* mediaWithData(db: Db, ownerId: number): AsyncGenerator<string> {
  let range = toRange({}, 'asc')
  let separator = ''
  for (let batch; (batch = await listMediaBy(db, ownerId, range)).length > 0;) {
    for (const media of batch) {
      yield `${separator}${JSON.stringify(media).slice(0, -1)},"data":"`
      for (
        let offset = 0, part;
        (part = await readPart(db, media.url, offset))?.content.length;
        offset += PART_BYTES
      ) {
        yield part.content.toString('base64')
      }
      yield '"}'
      separator = ','
      range = rangeAfter(range, media.id)
    }
  }
}

const routes: Routes = async (app) => {
  app.get(
    '/export',
    {
      config: { access: 'owner', workload: 'bulk' },
      schema: { summary: 'Download all of one’s data', response: { 200: AccountExport } },
    },
    async ({ db, member: { id, provenance } }, reply) => {
      const user = found('User', await findAccount(db, id))
      const sections: Record<Section, (range: Range) => Promise<{ id: number }[]>> = {
        chirps: (range) => listChirpsBy(db, id, range, id),
        earlier_versions: (range) => listRevisionsBy(db, id, range),
        liked_chirps: (range) => listLikedIds(db, id, range),
        reposts: (range) => listRepostsBy(db, id, range),
        bookmarked_chirps: (range) => listBookmarks(db, id, range),
        silenced_threads: (range) => listSilenced(db, id, range),
        notifications: (range) => listNotifications(db, id, range),
        following: (range) => listProfiles(db, id, range, 'following', id),
        followers: (range) => listProfiles(db, id, range, 'followers', id),
        muted: (range) => listProfiles(db, id, range, 'muted', id),
        blocked: (range) => listProfiles(db, id, range, 'blocked', id),
        images: (range) => listImages(db, range, id),
        reports: (range) => listReports(db, range, { reporterId: id }),
        held_handles: (range) => listHeldHandles(db, id, range),
        identities: (range) => listIdentities(db, id, range),
        sessions: (range) => listSessions(db, id, range, provenance?.sessionId),
        api_tokens: (range) => listApiTokens(db, id, range),
        markers: async () => [await findMarker(db, id)].flatMap((it) => (it ? { ...it, id } : [])),
      }
      // Rows hold hashes, which only their schemas keep out.
      const serialize = (name: keyof AccountExport, data: object): string =>
        reply.serializeInput(data as never, AccountExport.properties[name] as never)

      async function* document(): AsyncGenerator<string> {
        yield `{"user":${serialize('user', user)}`
        for (const name of Object.keys(sections) as Section[]) {
          yield `,"${name}":`
          yield* jsonArray({}, sections[name], (items) => serialize(name, items))
        }
        yield ',"media":['
        yield* mediaWithData(db, id)
        yield ']}'
      }
      reply.header('content-disposition', `attachment; filename="chirpy-${user.handle}.json"`)
      await download(reply.header('cache-control', 'no-store'), document())
    },
  )
}

export default routes
