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
import { onePage, type RangeSlots } from '../range.js'
import {
  isLinked,
  mayKnowOf,
  VIEWER,
  viewerSql,
  wantsListed,
  type ViewerSql,
} from '../visibility.js'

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

/** Follows `from`: a page of the members who are in the column `listed`, in the rows of its table that meet `where`. */
export const membersIn = (listed: PgColumn, where: SQL, range: RangeSlots): SQL =>
  sql`${listed.table} cross join ${rowWithId(users, listed)} where ${where} and ${onePage(listed, range)}`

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

const LIST = { ...PAGE, ownerId: 'bigint', emoji: 'text', choice: 'bigint' } as const

/** The members in the column `listed`, in the rows whose `owner` is the list's member or chirp. */
const listOf = <Extra extends Fields = Record<never, SQL>>(
  owner: PgColumn,
  listed: PgColumn,
  isListed = ({ viewer }: Slots<typeof LIST>) => wantsListed(viewer),
  extra?: Extra,
) =>
  profileReader(
    LIST,
    (slots) =>
      membersIn(
        listed,
        sql`${owner} = ${slots.ownerId} and ${isListed(slots)} and ${mayKnowOf(slots.viewer)}`,
        slots.range,
      ),
    extra,
  )

const LISTS = {
  followers: listOf(follows.target_id, follows.user_id),
  following: listOf(follows.user_id, follows.target_id),
  muted: listOf(mutes.user_id, mutes.target_id, () => not(users.hidden)),
  blocked: listOf(blocks.user_id, blocks.target_id, () => not(users.hidden)),
  likers: listOf(likes.chirp_id, likes.user_id),
  reposters: listOf(reposts.chirp_id, reposts.user_id),
}
const REACTORS = listOf(
  reactions.chirp_id,
  reactions.user_id,
  ({ viewer, emoji }) => sql`${reactions.emoji} = ${emoji} and ${wantsListed(viewer)}`,
)
const VOTERS = listOf(
  votes.chirp_id,
  votes.user_id,
  ({ viewer, choice }) =>
    sql`coalesce(${choice} = any(${votes.choices}), true) and ${wantsListed(viewer)}`,
  { choices: sql<number[]>`to_json(${votes.choices})` },
)

/** `ownerId` is that of the list's member or chirp. */
export const listProfiles = (
  db: Db,
  viewer: Viewer,
  range: Range,
  list: keyof typeof LISTS,
  ownerId: number,
): Promise<Profile[]> => LISTS[list](db, { viewer, range, ownerId, emoji: null, choice: null })

export const listReactors = (
  db: Db,
  viewer: Viewer,
  range: Range,
  ownerId: number,
  emoji: string,
): Promise<Profile[]> => REACTORS(db, { viewer, range, ownerId, emoji, choice: null })

/** Only for a poll that shows its voters. */
export const listVoters = (
  db: Db,
  viewer: Viewer,
  range: Range,
  ownerId: number,
  choice?: number,
): Promise<(Profile & { choices: number[] })[]> =>
  VOTERS(db, { viewer, range, ownerId, choice, emoji: null })

/** The same for Drizzle's builder. */
// eslint-disable-next-line @typescript-eslint/explicit-module-boundary-types -- Drizzle's to work out
export function selectProfiles<Extra extends Record<string, PgColumn>>(
  db: Db,
  viewer: Viewer,
  extra = {} as Extra,
) {
  const ifTrue = (flag: PgColumn) => sql`${flag}`.mapWith((isSet: boolean) => isSet || undefined)
  const flags = {
    hidden: ifTrue(users.hidden),
    has_left: ifTrue(users.has_left),
    is_bot: ifTrue(users.is_bot),
  }
  return db.select({ ...profileFields(viewerSql(viewer)), ...flags, ...extra }).from(users)
}
