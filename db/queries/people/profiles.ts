import { and, arrayContains, eq, not, sql, type SQL } from 'drizzle-orm'
import type { PgColumn } from 'drizzle-orm/pg-core'
import type { Range } from '../../../model/common.js'
import { isSuspended } from '../../../model/suspensions.js'
import { mentionedHandles } from '../../../model/text-pieces.js'
import type { Profile } from '../../../model/users.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import {
  blocks,
  follows,
  likes,
  mutes,
  reactions,
  reposts,
  users,
  votes,
} from '../../schema/index.js'
import { findAccount, hasHandle } from '../accounts/users.js'
import { namedIn } from '../chirps/posting-statements.js'
import { pick } from '../clauses.js'
import { within } from '../range.js'
import { isLinked, mayKnowOf, viewerSql, wantsListed } from '../visibility.js'

const LISTS = {
  followers: { table: follows, owner: follows.target_id, listed: follows.user_id },
  following: { table: follows, owner: follows.user_id, listed: follows.target_id },
  muted: { table: mutes, owner: mutes.user_id, listed: mutes.target_id },
  blocked: { table: blocks, owner: blocks.user_id, listed: blocks.target_id },
  likers: { table: likes, owner: likes.chirp_id, listed: likes.user_id },
  reactors: { table: reactions, owner: reactions.chirp_id, listed: reactions.user_id },
  voters: { table: votes, owner: votes.chirp_id, listed: votes.user_id },
  reposters: { table: reposts, owner: reposts.chirp_id, listed: reposts.user_id },
}

// eslint-disable-next-line @typescript-eslint/explicit-module-boundary-types -- Drizzle's to work out
export function selectProfiles<Extra extends Record<string, PgColumn>>(
  db: Db,
  viewer: Viewer,
  extra = {} as Extra,
) {
  const { id } = viewerSql(viewer)
  return db
    .select({
      ...pick(users, ['id', 'handle', 'display_name', 'bio', 'avatar_url', 'is_chirpy_red']),
      ...pick(users, ['created_at', 'chirp_count', 'follower_count', 'following_count']),
      following: isLinked(follows, id, users.id),
      muted: isLinked(mutes, id, users.id),
      blocked: isLinked(blocks, id, users.id),
      hidden: sql`${users.hidden}`.mapWith((hidden: boolean) => hidden || undefined),
      has_left: sql`${users.has_left}`.mapWith((hasLeft: boolean) => hasLeft || undefined),
      is_bot: sql`${users.is_bot}`.mapWith((isBot: boolean) => isBot || undefined),
      // Only the list of staff has it in its schema.
      is_admin: users.is_admin,
      ...extra,
    })
    .from(users)
}

const BIO_MENTIONS = statement(
  { handles: 'text[]' },
  ({ handles }) => sql<{ named: Profile['mentions'] | null }>`select ${namedIn(handles)} as named`,
)

export async function findProfile(
  db: Db,
  viewer: Viewer,
  idOrHandle: number | string,
): Promise<Profile | undefined> {
  const which: SQL =
    typeof idOrHandle === 'number' ? eq(users.id, idOrHandle) : hasHandle(idOrHandle)
  const [profile]: Profile[] = await selectProfiles(db, viewer).where(
    and(which, mayKnowOf(viewerSql(viewer))),
  )
  const account = profile && viewer.kind === 'moderator' && (await findAccount(db, profile.id))
  if (account && isSuspended(account))
    profile.suspension = { until: account.suspended_until, reason: account.suspension_reason ?? '' }
  // Its file is not served.
  if (profile?.hidden) profile.avatar_url = null
  const handles = mentionedHandles(profile?.bio ?? '')
  if (!profile || handles.length === 0) return profile
  const [bio] = await db.rows(BIO_MENTIONS({ handles }))
  return { ...profile, mentions: bio?.named ?? undefined }
}

/** `ownerId` is that of the list's member or chirp. */
export async function listProfiles(
  db: Db,
  viewer: Viewer,
  range: Range,
  list: keyof typeof LISTS,
  ownerId: number,
  { only, extra }: { only?: SQL; extra?: Record<string, PgColumn> } = {},
): Promise<Profile[]> {
  const { table, owner, listed } = LISTS[list]
  const query = selectProfiles(db, viewer, extra).innerJoin(table, eq(listed, users.id))
  const isListed =
    table === blocks || table === mutes ? not(users.hidden) : wantsListed(viewerSql(viewer))
  return within(
    query,
    listed,
    range,
    and(eq(owner, ownerId), only, isListed, mayKnowOf(viewerSql(viewer))),
  )
}

export const listReactors = (
  db: Db,
  viewer: Viewer,
  range: Range,
  chirpId: number,
  emoji: string,
): Promise<Profile[]> =>
  listProfiles(db, viewer, range, 'reactors', chirpId, { only: eq(reactions.emoji, emoji) })

/** Only for a poll that shows its voters. */
export const listVoters = (
  db: Db,
  viewer: Viewer,
  range: Range,
  chirpId: number,
  choice?: number,
): Promise<(Profile & { choices: number[] })[]> =>
  listProfiles(db, viewer, range, 'voters', chirpId, {
    only: choice === undefined ? undefined : arrayContains(votes.choices, [choice]),
    extra: { choices: votes.choices },
  }) as ReturnType<typeof listVoters>
