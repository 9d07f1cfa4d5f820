import { eq } from 'drizzle-orm'
import { MAX_EDITS, MAX_PINS } from '../../../model/bounds.js'
import type { Version } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import { chirpTerms } from '../../../model/search-terms.js'
import { mentionedHandles } from '../../../model/text-pieces.js'
import type { Db } from '../../connection/handle.js'
import { toIsoTime } from '../../schema/columns.js'
import { revisions } from '../../schema/index.js'
import { threadOf } from './columns.js'
import { notHidden } from './reading.js'
import { inChirpOrder } from '../locks.js'
import { namedIn } from './posting.js'
import {
  announceTouched,
  notify,
  touched,
  withdraw,
  type Touched,
} from '../notifications/notifying.js'
import { within } from '../range.js'

const idsIn = (named: string): string =>
  `select mention.id from draft, jsonb_to_recordset(${named}) mention (id bigint)`

const causes = (members: string): string =>
  `select ${members}.id, 'mention', author_id, draft.id, ${threadOf('draft')} from ${members}, draft`

const EDIT = `
  with draft as (
    select *, ${namedIn('$5::text[]', 'named')} as new_named from chirps
    where id = $1 and not exists (select from revisions where chirp_id = $1 offset ${MAX_EDITS - 1})
  ),
  kept as (
    insert into revisions (chirp_id, author_id, newest_chirp_id, created_at, body, warning)
    select id, author_id, (select last_value from chirps_id_seq), coalesce(edited_at, created_at), body, warning
    from draft
  ),
  edited as (
    update chirps set body = $2, warning = $3, terms = $4::text[], named = new_named, edited_at = clock_timestamp()
    from draft where chirps.id = $1
  ),
  added as (${idsIn('new_named')} except ${idsIn('named')}),
  dropped as (${idsIn('named')} except ${idsIn('new_named')}),
  mentioned as (
    insert into mentions (user_id, chirp_id)
    select added.id, $1 from added, draft where added.id <> author_id on conflict do nothing
  ),
  unmentioned as (
    delete from mentions where chirp_id = $1 and user_id in (select id from dropped)
      and user_id is distinct from (select author_id from chirps where id = (select reply_to_id from draft))
  ),
  ${notify(`${causes('added')} where not exists (
    select from notifications where actor_id = author_id and user_id = added.id and kind = 'reply'
      and coalesce(chirp_id, 0) = $1 offset 0)`)},
  ${withdraw(causes('dropped'))}
  select ${touched('notified', 'withdrawn')} from draft`

/** False if the chirp is gone, or has had all the edits that it may. */
export async function editChirp(
  db: Db,
  id: number,
  text: { body: string; warning?: string },
): Promise<boolean> {
  const { body, warning = null } = text
  const rows = await inChirpOrder<Touched>(db, EDIT, [
    id,
    body,
    warning,
    chirpTerms(text),
    mentionedHandles(body),
  ])
  db.announceSoon('chirps')
  announceTouched(db, rows)
  return rows.length > 0
}

const HISTORY = `
  select body, warning, created_at from (
    select id, body, warning, created_at from revisions where chirp_id = $1
    union all select null, body, warning, coalesce(edited_at, created_at) from chirps where id = $1
  ) version where ${notHidden('(select author_id from chirps where id = $1)')} order by id nulls last`

type Stored = Omit<Version, 'warning'> & { warning: string | null }

/** Oldest first, and ending with what it says now. Empty if there is no such chirp. */
export async function listVersions(db: Db, id: number): Promise<Version[]> {
  return (await db.rows<Stored>(HISTORY, [id])).map(({ body, warning, created_at }) => ({
    body,
    warning: warning ?? undefined,
    created_at: toIsoTime(created_at),
  }))
}

export async function listRevisionsBy(
  db: Db,
  authorId: number,
  range: Range,
): Promise<{ id: number }[]> {
  const query = db.select().from(revisions).$dynamic()
  const rows = await within(query, revisions.id, range, eq(revisions.author_id, authorId))
  return rows.map((row) => ({ ...row, warning: row.warning ?? undefined }))
}

const PIN = `
  update chirps set pinned = $3 where id = $1 and not ($3 and exists (
    select from chirps where pinned and author_id = $2 and id <> $1 offset ${MAX_PINS - 1}))
  returning true`

/** False if the chirp is gone, or its author has no room for another pin. */
export async function setPinned(
  db: Db,
  { id, author_id }: { id: number; author_id: number },
  pinned: boolean,
): Promise<boolean> {
  return (await inChirpOrder(db, PIN, [id, author_id, pinned])).length > 0
}
