// All of an account's data, a piece at a time, since it may not fit in memory. `db` must be a snapshot.
import type { FastifyReply } from 'fastify'
import type { Db } from '../../../db/connection/handle.js'
import { listApiTokens } from '../../../db/queries/accounts/api-tokens.js'
import { listHeldHandles } from '../../../db/queries/accounts/handles.js'
import { listIdentities } from '../../../db/queries/accounts/identities.js'
import { findMarker } from '../../../db/queries/accounts/markers.js'
import { listSessions } from '../../../db/queries/accounts/sessions.js'
import type { Account } from '../../../db/queries/accounts/users.js'
import { listGroupInvitations } from '../../../db/queries/audiences/invitations.js'
import { listConversations, listGroups } from '../../../db/queries/audiences/reading.js'
import { listRevisionsBy } from '../../../db/queries/chirps/editing.js'
import { listRepostsBy } from '../../../db/queries/chirps/marks.js'
import { listVotesBy } from '../../../db/queries/chirps/polls.js'
import { listReactionsBy } from '../../../db/queries/chirps/reactions.js'
import {
  listAllBookmarks,
  listAllLiked,
  listChirpsBy,
  listPrivateChirpsBy,
} from '../../../db/queries/chirps/reading.js'
import { listRsvpsBy } from '../../../db/queries/chirps/rsvps.js'
import { PART_BYTES, readPart } from '../../../db/queries/media/files.js'
import { listImages } from '../../../db/queries/media/images.js'
import { listDocumentsBy, listMediaBy } from '../../../db/queries/media/media.js'
import { listNotices } from '../../../db/queries/moderation/notices.js'
import { listReportsBy } from '../../../db/queries/moderation/reports.js'
import { listNotifications } from '../../../db/queries/notifications/notifications.js'
import { listSubscriptions } from '../../../db/queries/notifications/subscriptions.js'
import { listThreads } from '../../../db/queries/notifications/threads.js'
import { listProfiles } from '../../../db/queries/people/profiles.js'
import { listHooks } from '../../../db/queries/site/hooks.js'
import { AccountExport } from '../../../model/account-export.js'
import type { Range } from '../../../model/common.js'
import type { ChirpFile, Media } from '../../../model/media.js'
import { asMember, confine, SERVER } from '../../../model/viewer.js'
import { inBatches, jsonArray } from '../../../plugins/http/replies/paging.js'
import { languageFor, wordsIn } from '../../../plugins/http/requests/languages.js'

type Section = Exclude<keyof AccountExport, 'user'>

async function* contentOf(db: Db, { id, url }: Media | ChirpFile): AsyncGenerator<Buffer> {
  for (let offset = 0, size = 1; offset < size; offset += PART_BYTES) {
    const part = await readPart(db, url, offset)
    if (!part) throw new Error(`Upload ${id} has no file`)
    size = part.size
    yield part.content
  }
}

async function* accountJson(reply: FastifyReply, db: Db, user: Account): AsyncGenerator<string> {
  const { id } = user
  const viewer = asMember(id)
  const sessionId = reply.request.member.session?.sessionId
  const sections: Record<Section, (range: Range) => Promise<{ id: number }[]>> = {
    chirps: (range) => listChirpsBy(db, viewer, range, id),
    // Their own words are theirs even where they can no longer read.
    private_chirps: (range) => listPrivateChirpsBy(db, SERVER, range, { authorId: id }),
    groups: (range) => listGroups(db, viewer, range, true),
    group_invitations: (range) => listGroupInvitations(db, viewer, range),
    conversations: (range) => listConversations(db, viewer, range, { byId: true }),
    earlier_versions: (range) => listRevisionsBy(db, id, range),
    liked_chirps: (range) => listAllLiked(db, viewer, range),
    reactions: (range) => listReactionsBy(db, id, range),
    reposts: (range) => listRepostsBy(db, id, range),
    bookmarked_chirps: (range) => listAllBookmarks(db, viewer, range),
    silenced_threads: (range) => listThreads(db, 'silence', id, range),
    followed_threads: (range) => listThreads(db, 'follow', id, range),
    notices: (range) => listNotices(db, id, range, wordsIn(languageFor(reply.server, user))),
    notifications: (range) => listNotifications(db, confine(viewer), range),
    following: (range) => listProfiles(db, viewer, range, 'following', id),
    followers: (range) => listProfiles(db, viewer, range, 'followers', id),
    muted: (range) => listProfiles(db, viewer, range, 'muted', id),
    blocked: (range) => listProfiles(db, viewer, range, 'blocked', id),
    media: (range) => listMediaBy(db, id, range),
    files: (range) => listDocumentsBy(db, id, range),
    images: (range) => listImages(db, viewer, range, id),
    reports: (range) => listReportsBy(db, id, range),
    held_handles: (range) => listHeldHandles(db, id, range),
    identities: (range) => listIdentities(db, id, range),
    sessions: (range) => listSessions(db, id, range, sessionId),
    api_tokens: (range) => listApiTokens(db, id, range),
    push_subscriptions: (range) => listSubscriptions(db, id, range),
    votes: (range) => listVotesBy(db, id, range),
    rsvps: (range) => listRsvpsBy(db, id, range),
    hooks: (range) => listHooks(db, reply.request.viewer, range, { creatorId: id }),
    markers: async () => [await findMarker(db, id)].flatMap((it) => (it ? { ...it, id } : [])),
  }
  // Rows hold hashes, which only their schemas keep out.
  const serialize = (name: keyof AccountExport, data: object): string =>
    reply.serializeInput(data as never, AccountExport.properties[name] as never)

  yield `{"user":${serialize('user', user)}`
  for (const name of Object.keys(sections) as Section[]) {
    yield `,"${name}":`
    yield* jsonArray({}, sections[name], (items) => serialize(name, items))
  }
  yield '}'
}

/** `account.json`, each picture at the path of its `url`, and each document under its id and name. */
export async function* exportAsZip(
  reply: FastifyReply,
  db: Db,
  user: Account,
): AsyncGenerator<Uint8Array> {
  const { makeZip } = await import('client-zip')
  async function* files() {
    yield { name: 'account.json', input: accountJson(reply, db, user) }
    for await (const batch of inBatches({}, (range) => listMediaBy(db, user.id, range)))
      for (const it of batch) yield { name: it.url.slice(1), input: contentOf(db, it) }
    for await (const batch of inBatches({}, (range) => listDocumentsBy(db, user.id, range)))
      for (const it of batch)
        yield { name: `files/${it.id}-${it.name.replace(/[/\\]/g, '_')}`, input: contentOf(db, it) }
  }
  yield* makeZip(files())
}
