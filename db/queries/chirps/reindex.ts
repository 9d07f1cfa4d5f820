import { eq, sql } from 'drizzle-orm'
import type { Mention } from '../../../model/chirps.js'
import { chirpTerms, searchTerms, type Searchable } from '../../../model/search-terms.js'
import { mentionedHandles } from '../../../model/text-pieces.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { chirps, mentions, siteValues, users } from '../../schema/index.js'
import { handleKey } from '../accounts/users.js'
import { jsonObject, list, pick, update } from '../clauses.js'
import { underLocks } from '../locks.js'
import { readValue, writeValue } from '../site/values.js'
import { parent } from './sources.js'

const BATCH = 500

interface Stored extends Searchable {
  id: number
  terms: string[]
  named: Mention[] | null
  /** Its author, and those whom it was recorded as mentioning or answering, as they are now. */
  members: Mention[] | null
  author_id: number
  parent_author_id: number | null
}

const READ = statement(
  { below: 'bigint' },
  ({ below }) => sql<Stored>`
    select ${list(pick(chirps, ['id', 'body', 'warning', 'poll', 'event', 'files', 'media', 'terms', 'named', 'author_id']))},
      (select ${parent.author_id} from ${chirps} parent where ${parent.id} = ${chirps.reply_to_id}) as parent_author_id,
      case when ${chirps.named} is null and ${chirps.body} ~ '[@＠]' then (
        select json_agg(${jsonObject({ id: users.id, handle: handleKey })}) from ${users} where ${users.id} = any(
          array(select ${mentions.user_id} from ${mentions} where ${mentions.chirp_id} = ${chirps.id}) || ${chirps.author_id})
      ) end as members
    from ${chirps} where ${chirps.id} < ${below} order by ${chirps.id} desc limit ${BATCH}`,
)

const WRITE = statement(
  { records: 'json', ids: 'bigint[]' },
  ({ records, ids }) => sql`
    ${update(chirps, { terms: sql`fresh.terms`, named: sql`fresh.named` })}
    from json_to_recordset(${records}) fresh (id bigint, body text, warning text, terms text[], named jsonb)
    where ${chirps.id} = fresh.id and ${chirps.id} = any(${ids})
      and (${chirps.body}, ${chirps.warning}) is not distinct from (fresh.body, fresh.warning)`,
)

/**
 * Schema 1 kept whom a chirp mentions, but not by which handle. A member who still has a handle is
 * its match; if one handle and one member are left over, that member has been renamed.
 */
function recoverNamed({ body, members, author_id, parent_author_id }: Stored): Mention[] | null {
  const handles = mentionedHandles(body)
  const named = members?.filter(({ handle }) => handles.includes(handle)) ?? []
  const [handle, another] = handles.filter((it) => !named.some((member) => member.handle === it))
  const [renamed, second] = (members ?? []).filter(
    (member) => !named.includes(member) && ![author_id, parent_author_id].includes(member.id),
  )
  if (handle && renamed && !another && !second) named.push({ id: renamed.id, handle })
  return named.length > 0 ? named : null
}

const isSameSet = (a: string[], b: string[]): boolean =>
  a.length === b.length && a.toSorted().join(' ') === b.toSorted().join(' ')

/**
 * Brings what is stored beside the next few chirps' text up to today's rules, newest first, and
 * notes how far it got. False once there are no more.
 */
export async function reindexSome(db: Db): Promise<boolean> {
  const below = Number((await readValue(db, 'reindexed_to')) ?? Number.MAX_SAFE_INTEGER)
  const batch = await db.rows(READ({ below }))
  const last = batch.at(-1)
  if (!last) {
    await db.delete(siteValues).where(eq(siteValues.name, 'reindexed_to'))
    return false
  }
  const changed = batch.flatMap((chirp) => {
    const { id, body, warning } = chirp
    const [terms, named] = [chirpTerms(chirp), chirp.named ?? recoverNamed(chirp)]
    return named === chirp.named && isSameSet(terms, chirp.terms)
      ? []
      : { id, body, warning, terms, named }
  })
  const ids = changed.map(({ id }) => id)
  // Posting and deleting also lock several chirps, in an order of their own.
  if (ids.length > 0) await underLocks(db, WRITE({ records: JSON.stringify(changed), ids }))
  await writeValue(db, 'reindexed_to', String(last.id))
  return true
}

const WRITE_NAMES = statement(
  { records: 'json' },
  ({ records }) => sql`
    ${update(users, { name_terms: sql`fresh.terms` })} from json_to_recordset(${records}) fresh (id bigint, terms text[])
    where ${users.id} = fresh.id and ${users.name_terms} is null`,
)

/** Indexes the next few names that were stored without their terms. False once there are no more. */
export async function indexSomeNames(db: Db): Promise<boolean> {
  const batch = await db
    .select()
    .from(users)
    .where(sql`${users.name_terms} is null and ${users.display_name} <> ''`)
    .limit(BATCH)
  const fresh = batch.map(({ id, display_name }) => ({ id, terms: searchTerms(display_name) }))
  if (fresh.length > 0) await underLocks(db, WRITE_NAMES({ records: JSON.stringify(fresh) }))
  return fresh.length > 0
}

/** For one whose attachments add to what it can be found by. */
export async function indexChirp(tx: Db, text: Searchable & { id: number }): Promise<void> {
  await tx
    .update(chirps)
    .set({ terms: chirpTerms(text) })
    .where(eq(chirps.id, text.id))
}
