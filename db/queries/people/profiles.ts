import { not, sql, type SQL } from 'drizzle-orm'
import type { PgColumn } from 'drizzle-orm/pg-core'
import { bareHandle } from '../../../model/accounts.js'
import type { Range } from '../../../model/common.js'
import { isSuspended } from '../../../model/suspensions.js'
import { mentionedHandles } from '../../../model/text-pieces.js'
import type { Profile } from '../../../model/users.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { statement, type Inputs, type Shape, type Slots } from '../../connection/statement.js'
import { groupInvitations, memberships } from '../../schema/audiences.js'
import { toIsoTime } from '../../schema/columns.js'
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
import { findAccount, handleKey } from '../accounts/users.js'
import { namedIn } from '../chirps/posting-statements.js'
import { PAGE } from '../chirps/reading.js'
import { list, pick, rowWithId, type Fields, type RowOf } from '../clauses.js'
import { onePage } from '../range.js'
import { isLinked, mayKnowOf, VIEWER, wantsListed, type ViewerSql } from '../visibility.js'

const profileFields = ({ id }: ViewerSql) => ({
  ...pick(users, [
    'id',
    'handle',
    'display_name',
    'bio',
    'avatar_url',
    'is_chirpy_red',
    'created_at',
  ]),
  ...pick(users, [
    'chirp_count',
    'follower_count',
    'following_count',
    'hidden',
    'has_left',
    'is_bot',
  ]),
  following: isLinked(follows, id, users.id),
  muted: isLinked(mutes, id, users.id),
  blocked: isLinked(blocks, id, users.id),
})

/** Declares a read of profiles. `from` is all that follows the statement's `from`, and has a row of `users`. */
export function profileReader<
  const Of extends Shape & { viewer: typeof VIEWER },
  Extra extends Fields = Record<never, SQL>,
>(
  shape: Of,
  from: (slots: Slots<Of>) => SQL,
  extra?: Extra,
): (db: Db, inputs: Inputs<Of>) => Promise<(Profile & RowOf<Extra>)[]> {
  const read = statement(
    shape,
    (slots) => sql<RowOf<ReturnType<typeof profileFields>> & RowOf<Extra>>`
      select ${list({ ...profileFields(slots.viewer as ViewerSql), ...extra })} from ${from(slots)}`,
  )
  return async (db, inputs) =>
    (await db.rows(read(inputs))).map((row) => ({
      ...row,
      created_at: toIsoTime(row.created_at),
      hidden: row.hidden || undefined,
      has_left: row.has_left || undefined,
      is_bot: row.is_bot || undefined,
    }))
}

const BIO_MENTIONS = statement(
  { handles: 'text[]' },
  ({ handles }) => sql<{ named: Profile['mentions'] | null }>`select ${namedIn(handles)} as named`,
)

const readOne = profileReader(
  { viewer: VIEWER, id: 'bigint', handle: 'text' },
  ({ viewer, id, handle }) => sql`
    ${rowWithId(users, sql`coalesce(${id}, (select ${users.id} from ${users} where ${handleKey} = ${handle}))`)} where ${mayKnowOf(viewer)}`,
)

export async function findProfile(
  db: Db,
  viewer: Viewer,
  idOrHandle: number | string,
): Promise<Profile | undefined> {
  const [id, handle] =
    typeof idOrHandle === 'number' ? [idOrHandle] : [null, bareHandle(idOrHandle).toLowerCase()]
  const [profile]: Profile[] = await readOne(db, { viewer, id, handle })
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

const LIST = { ...PAGE, ownerId: 'bigint', only: 'text' } as const
const isShown = (): SQL => not(users.hidden)

type People<Extra> = (
  db: Db,
  viewer: Viewer,
  range: Range,
  ownerId: number,
  only?: string | number,
) => Promise<(Profile & RowOf<Extra>)[]>

/** The members in the column `listed`, in the rows whose `owner` is the list's member, chirp or group. */
function listOf<Extra extends Fields = Record<never, SQL>>(
  owner: PgColumn,
  listed: PgColumn,
  isListed = ({ viewer }: Slots<typeof LIST>) => wantsListed(viewer),
  extra?: Extra,
): People<Extra> {
  const read = profileReader(
    LIST,
    (slots) => sql`
      ${listed.table} cross join ${rowWithId(users, listed)}
      where ${owner} = ${slots.ownerId} and ${isListed(slots)} and ${mayKnowOf(slots.viewer)} and ${onePage(listed, slots.range)}`,
    extra,
  )
  return (db, viewer, range, ownerId, only) =>
    read(db, { viewer, range, ownerId, only: only?.toString() })
}

const LISTS = {
  followers: listOf(follows.target_id, follows.user_id),
  following: listOf(follows.user_id, follows.target_id),
  muted: listOf(mutes.user_id, mutes.target_id, isShown),
  blocked: listOf(blocks.user_id, blocks.target_id, isShown),
  likers: listOf(likes.chirp_id, likes.user_id),
  reposters: listOf(reposts.chirp_id, reposts.user_id),
}

/** `ownerId` is that of the list's member or chirp. */
export const listProfiles = (
  db: Db,
  viewer: Viewer,
  range: Range,
  list: keyof typeof LISTS,
  ownerId: number,
): Promise<Profile[]> => LISTS[list](db, viewer, range, ownerId)

/** `only` is the emoji. */
export const listReactors = listOf(
  reactions.chirp_id,
  reactions.user_id,
  ({ viewer, only }) => sql`${reactions.emoji} = ${only} and ${wantsListed(viewer)}`,
)

/** For a poll that shows its voters. `only` is one of its choices. */
export const listVoters = listOf(
  votes.chirp_id,
  votes.user_id,
  ({ viewer, only }) =>
    sql`coalesce(${only}::bigint = any(${votes.choices}), true) and ${wantsListed(viewer)}`,
  { choices: sql<number[]>`to_json(${votes.choices})` },
)

/** Of a group that the viewer has been found to know. A block hides nobody, since all of them can read it. */
export const listMembers = listOf(memberships.audience_id, memberships.user_id, isShown, {
  is_owner: memberships.is_owner,
})

/** For an owner of the group. */
export const listInvited = listOf(groupInvitations.audience_id, groupInvitations.user_id, isShown, {
  is_owner: sql<boolean>`false`,
})
