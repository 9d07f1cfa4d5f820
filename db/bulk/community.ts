import { getTableName, type Table } from 'drizzle-orm'
import type { TransactionSql } from 'postgres'
import { emailKey, tidyEmail } from '../../model/accounts.js'
import type { Community, NewMember } from '../../model/community.js'
import type { OnProgress } from '../../model/progress.js'
import { chirpTerms, searchTerms } from '../../model/search-terms.js'
import { mentionedHandles } from '../../model/text-pieces.js'
import { migrateTo } from '../migrate.js'
import * as schema from '../schema/index.js'
import { derive } from './derived.js'
import {
  claimEmpty,
  copyInto,
  requireNoServer,
  settle,
  withConnection,
  withoutIndexes,
} from './loading.js'

const PROGRESS_EVERY = 1000

/** Fills an empty database, all or nothing. With `alone`, it refuses one that a server is using. */
export function loadCommunity(
  url: string,
  community: Community,
  { alone = false, onProgress = () => undefined }: { alone?: boolean; onProgress?: OnProgress },
): Promise<void> {
  return withConnection(url, async (sql) => {
    await sql.begin(async (tx) => {
      await migrateTo(tx)
      await claimEmpty(tx)
      if (alone) await requireNoServer(url)
      await withoutIndexes(tx, onProgress, async () => {
        await copyCommunity(tx, community, onProgress)
        onProgress({ step: 'Counting' })
        await derive(tx, community)
      })
      // Last, because a rollback does not undo it.
      for (const [table, id] of Object.entries(community.lastIds)) {
        const sequence = `${table}_id_seq`
        await tx`select setval(${sequence}, ${id}) from ${tx(sequence)} where last_value <= ${id}`
      }
    })
    await settle(sql, onProgress)
  })
}

async function copyCommunity(
  tx: TransactionSql,
  { members, chirps, chirpCount, groups = [], follows = [], likes = [], reposts = [] }: Community,
  onProgress: OnProgress,
): Promise<void> {
  const copy = <Of extends Table>(
    table: Of,
    columns: readonly (keyof Of['_']['columns'] & string)[],
    rows: Iterable<Cell[]>,
  ) => copyInto(tx, { name: getTableName(table), columns: [...columns] }, copyText(rows))
  const idsByHandle = new Map(members.map(({ id, handle }) => [handle.toLowerCase(), id]))
  const mentions: Cell[][] = []

  function* chirpRows(): Generator<Cell[]> {
    let done = 0
    for (const { id, author_id, reply_to_id, group_id, created_at, body } of chirps) {
      if (done++ % PROGRESS_EVERY === 0)
        onProgress({ step: 'Adding chirps', done, total: chirpCount })
      const named = mentionedHandles(body)
        .map((handle) => ({ id: idsByHandle.get(handle), handle }))
        .filter((mention) => mention.id)
      for (const mention of named) if (mention.id !== author_id) mentions.push([mention.id, id])
      const json = named.length > 0 ? JSON.stringify(named) : null
      yield [id, author_id, reply_to_id, created_at, body, chirpTerms({ body }), json, group_id]
    }
  }

  await copy(schema.users, MEMBER_COLUMNS, members.map(memberRow))
  await copy(schema.chirps, CHIRP_COLUMNS, chirpRows())
  await copy(
    schema.audiences,
    ['id', 'name', 'kind'],
    groups.map(({ id, name }) => [id, name, 'private']),
  )
  await copy(
    schema.memberships,
    ['audience_id', 'user_id', 'is_owner', 'is_direct', 'notify', 'last_read_id'],
    groups.flatMap(({ id, memberIds }) =>
      memberIds.map((userId, at) => [id, userId, at === 0, false, 'mentions', 0]),
    ),
  )
  await copy(schema.mentions, ['user_id', 'chirp_id'], mentions)
  await copy(schema.follows, ['user_id', 'target_id', 'created_at'], undated(follows))
  await copy(schema.likes, ['user_id', 'chirp_id'], likes)
  await copy(schema.reposts, ['id', 'user_id', 'chirp_id', 'created_at'], reposts)
}

/** The time of loading would make all that was posted before it history. */
function* undated(rows: Iterable<Cell[]>): Generator<Cell[]> {
  for (const row of rows) yield [...row, null]
}

// prettier-ignore
const CHIRP_COLUMNS = ['id', 'author_id', 'reply_to_id', 'created_at', 'body', 'terms', 'named', 'audience_id'] as const
// prettier-ignore
const MEMBER_COLUMNS = [
  'id', 'email', 'email_key', 'handle', 'password_hash', 'display_name', 'name_terms', 'bio', 'is_chirpy_red', 'created_at', 'updated_at',
] as const

function memberRow(member: NewMember): Cell[] {
  const { id, email, handle, password_hash, display_name = '', bio = '', created_at } = member
  const account = [id, tidyEmail(email), emailKey(email), handle, password_hash]
  const profile = [display_name, searchTerms(display_name), bio, member.is_chirpy_red]
  return [...account, ...profile, created_at, created_at]
}

type Cell = string | number | boolean | Date | string[] | null | undefined

const CHUNK_LENGTH = 65_536
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' }

const escape = (text: string): string => text.replace(/[\\\n\r\t]/g, (it) => ESCAPES[it] ?? it)
const element = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`

function format(cell: Cell): string {
  if (cell === null || cell === undefined) return '\\N'
  if (cell instanceof Date) return cell.toISOString()
  if (Array.isArray(cell)) return escape(`{${cell.map(element).join()}}`)
  return typeof cell === 'string' ? escape(cell) : String(cell)
}

/** Writes rows in COPY's text format, many to a chunk. */
function* copyText(rows: Iterable<Cell[]>): Generator<string> {
  let chunk = ''
  for (const row of rows) {
    chunk += `${row.map(format).join('\t')}\n`
    if (chunk.length < CHUNK_LENGTH) continue
    yield chunk
    chunk = ''
  }
  if (chunk) yield chunk
}
