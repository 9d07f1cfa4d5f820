// What an account's export holds. Rows come whole, and `AccountExport` picks what is shown of them.
import { and, eq, getTableColumns, gt, sql, type SQL } from 'drizzle-orm'
import type { PgColumn } from 'drizzle-orm/pg-core'
import type { AccountExport } from '../../../model/account-export.js'
import type { Range } from '../../../model/common.js'
import { asMember, confine, SERVER, type Viewer } from '../../../model/viewer.js'
import type { Translate } from '../../../model/words.js'
import type { Db } from '../../connection/handle.js'
import {
  heldHandles,
  identities,
  markers,
  reactions,
  reports,
  revisions,
  rsvps,
  votes,
} from '../../schema/index.js'
import { listGroupInvitations } from '../audiences/invitations.js'
import { listConversations, listGroups } from '../audiences/reading.js'
import { listRepostsBy } from '../chirps/marks.js'
import {
  listAllBookmarks,
  listAllLiked,
  listChirpsBy,
  listPrivateChirpsBy,
} from '../chirps/reading.js'
import { holds, visibleChirps } from '../chirps/sources.js'
import { listImages } from '../media/images.js'
import { listDocumentsBy, listMediaBy } from '../media/media.js'
import { listNotices } from '../moderation/notices.js'
import { listNotifications } from '../notifications/notifications.js'
import { listSubscriptions } from '../notifications/subscriptions.js'
import { listThreads } from '../notifications/threads.js'
import { listProfiles } from '../people/profiles.js'
import { within } from '../range.js'
import { listRows, NOW } from '../rows.js'
import { listHooks } from '../site/hooks.js'
import { viewerSql } from '../visibility.js'
import { listApiTokens } from './api-tokens.js'
import { listSessions } from './sessions.js'

type Sections = Record<
  Exclude<keyof AccountExport, 'user'>,
  (range: Range) => Promise<{ id: number }[]>
>

interface Reader {
  /** As they are to the API, and so perhaps a moderator. */
  viewer: Viewer
  sessionId?: number
  t: Translate
}

/** For each section, a way to read one page of it. */
export function exportSections(db: Db, id: number, reader: Reader): Sections {
  const viewer = asMember(id)

  /** The rows that have the member as their `owner`, each with `key` as its id. */
  const own = (owner: PgColumn, key: PgColumn, which?: SQL) => (range: Range) => {
    const query = db
      .select({ ...getTableColumns(owner.table), id: sql<number>`${key}` })
      .from(owner.table)
    return within(query, key, range, and(eq(owner, id), which))
  }

  function reactionsByChirp(range: Range) {
    const { chirp_id, user_id, emoji } = reactions
    const query = db.select({ id: chirp_id, emoji: sql`json_agg(${emoji})` }).from(reactions)
    const isVisible = holds(visibleChirps(viewerSql(viewer)), chirp_id)
    return within(query, chirp_id, range, and(eq(user_id, id), isVisible)).groupBy(chirp_id)
  }

  async function earlierVersions(range: Range) {
    const rows = await listRows(db, revisions, range, eq(revisions.author_id, id))
    return rows.map((row) => ({ ...row, warning: row.warning ?? undefined }))
  }

  return {
    chirps: (range) => listChirpsBy(db, viewer, range, id),
    // Their own words are theirs even where they can no longer read.
    private_chirps: (range) => listPrivateChirpsBy(db, SERVER, range, { authorId: id }),
    groups: (range) => listGroups(db, viewer, range, true),
    group_invitations: (range) => listGroupInvitations(db, viewer, range),
    conversations: (range) => listConversations(db, viewer, range, { byId: true }),
    earlier_versions: earlierVersions,
    liked_chirps: (range) => listAllLiked(db, viewer, range),
    reactions: reactionsByChirp,
    reposts: (range) => listRepostsBy(db, id, range),
    bookmarked_chirps: (range) => listAllBookmarks(db, viewer, range),
    silenced_threads: (range) => listThreads(db, 'silence', id, range),
    followed_threads: (range) => listThreads(db, 'follow', id, range),
    notices: (range) => listNotices(db, id, range, reader.t),
    notifications: (range) => listNotifications(db, confine(viewer), range),
    following: (range) => listProfiles(db, viewer, range, 'following', id),
    followers: (range) => listProfiles(db, viewer, range, 'followers', id),
    muted: (range) => listProfiles(db, viewer, range, 'muted', id),
    blocked: (range) => listProfiles(db, viewer, range, 'blocked', id),
    media: (range) => listMediaBy(db, id, range),
    files: (range) => listDocumentsBy(db, id, range),
    images: (range) => listImages(db, viewer, range, id),
    reports: own(reports.reporter_id, reports.id),
    held_handles: own(heldHandles.user_id, heldHandles.id, gt(heldHandles.expires_at, NOW)),
    identities: own(identities.user_id, identities.user_id),
    sessions: (range) => listSessions(db, id, range, reader.sessionId),
    api_tokens: (range) => listApiTokens(db, id, range),
    push_subscriptions: (range) => listSubscriptions(db, id, range),
    votes: own(votes.user_id, votes.chirp_id),
    rsvps: own(rsvps.user_id, rsvps.chirp_id),
    hooks: (range) => listHooks(db, reader.viewer, range, { creatorId: id }),
    markers: own(markers.user_id, markers.user_id),
  }
}
