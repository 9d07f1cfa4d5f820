import type { Chirp } from '../../../model/chirps.js'
import { chirpTerms } from '../../../model/search-terms.js'
import { mentionedHandles } from '../../../model/text-pieces.js'
import type { Db, Statement } from '../../connection/handle.js'
import { AUTHOR_COLUMNS, chirpColumns, threadOf, toChirp, type ChirpRow } from './columns.js'
import { notHidden } from './reading.js'
import { LOCK_CHIRP_ORDER } from '../locks.js'
import {
  announceTouched,
  isLinked,
  notify,
  touched,
  type Touched,
} from '../notifications/notifying.js'

export interface Draft {
  authorId: number
  body: string
  warning?: string
  replyToId?: number
  /** The Idempotency-Key, and a hash of the request that it came with. */
  once?: { key: string; hash: string }
}

export type Posting =
  | { outcome: 'posted'; chirp: Chirp }
  | { outcome: 'repeat'; chirpId: number }
  | { outcome: 'key-reused' | 'no-parent' | 'blocked' }

type Row = ChirpRow & Touched & { place: number; outcome: Posting['outcome']; earlier_id: number }

export const KEY_LIFETIME = `interval '24 hours'`

const DRAFTS = `
  json_to_recordset($1::json) draft (
    place int, author_id bigint, body text, warning text, terms text[], handles text[],
    reply_to_id bigint, key text, hash text)`

const storeFresh = (named: string, thread: string): string => `
  inserted as (
    insert into chirps (id, author_id, reply_to_id, body, warning, terms, named, thread_id)
    select id, author_id, reply_to_id, body, warning, terms, ${named}, ${thread} from fresh returning *
  ),
  counted as (
    update users set chirp_count = chirp_count + (select count(*) from fresh where author_id = users.id)
    where id = any(array(select author_id from fresh))
    returning id, ${AUTHOR_COLUMNS.join()}
  )`

/** The `named` column of a chirp that mentions `handles`, in lower case. `earlier` outranks today's owners. */
export const namedIn = (handles: string, earlier?: string): string => `(
  select jsonb_agg(jsonb_build_object('id', member.id, 'handle', name)) from unnest(${handles}) name
  cross join lateral (
    ${earlier ? `select id from jsonb_to_recordset(${earlier}) was (id bigint, handle text) where handle = name union all` : ''}
    select id from users where lower(handle collate "C") = name limit 1) member)`

const POSTED = `fresh join inserted c on c.id = fresh.id join counted author on author.id = c.author_id`

// Postgres sets up every part of a statement, used or not, and for one chirp that is most of its
// time. So drafts with no key, parent or mention get a statement without those parts. Its
// ids are drawn in the drafts' order, and they come as arrays, which Postgres reads faster than JSON.
const POST_PLAIN = `
  with fresh as (
    select nextval('chirps_id_seq') as id, place - 1 as place, author_id, null::bigint as reply_to_id,
      body, nullif(warning, '') as warning, string_to_array(terms, ' ') as terms
    from (${LOCK_CHIRP_ORDER}) locked,
      unnest($1::bigint[], $2::text[], $3::text[], $4::text[]) with ordinality draft (author_id, body, warning, terms, place)
  ),
  ${storeFresh('null', 'null')}
  select place, fresh.id, now()::timestamptz(3) as created_at, ${AUTHOR_COLUMNS.join()}
  from fresh join counted on counted.id = author_id`

type PlainRow = Pick<ChirpRow, 'id' | 'created_at' | (typeof AUTHOR_COLUMNS)[number]> & {
  place: number
}

/** All else about such a chirp is known here, and reading it back would take a tenth of the statement's time. */
const toPlainRow = (row: PlainRow, { authorId, body, warning }: Draft): ChirpRow => ({
  id: row.id,
  author_id: authorId,
  body,
  warning: warning ?? null,
  created_at: row.created_at,
  handle: row.handle,
  display_name: row.display_name,
  is_chirpy_red: row.is_chirpy_red,
  avatar_url: row.avatar_url,
  reply_to_id: null,
  thread_id: null,
  reply_count: 0,
  like_count: 0,
  repost_count: 0,
  pinned: false,
  edited_at: null,
  named: null,
  media: null,
  liked: null,
  reposted: null,
  bookmarked: null,
})

// It runs after the lock is held, so it sees every key that an earlier post has committed. Two
// drafts with the same key break the key's uniqueness, and the batcher then posts them one by one.
const POST = `
  with draft as (
    select draft.*, parent.author_id as parent_author_id, earlier.chirp_id as earlier_id,
      coalesce(parent.thread_id, parent.reply_to_id) as thread_id,
      case
        when earlier.request_hash = draft.hash then 'repeat'
        when earlier.request_hash is not null then 'key-reused'
        when draft.reply_to_id is not null and parent.author_id is null then 'no-parent'
        when ${isLinked('blocks', 'parent.author_id', 'draft.author_id')} then 'blocked'
        else 'posted'
      end as outcome
    from ${DRAFTS}
    left join lateral (select * from chirps where id = draft.reply_to_id and ${notHidden()} offset 0) parent on true
    left join lateral (
      select * from idempotency_keys where user_id = draft.author_id and key = draft.key offset 0
    ) earlier on true
  ),
  fresh as (
    select nextval('chirps_id_seq') as id, *, ${namedIn('handles')} as named
    from draft where outcome = 'posted'
  ),
  ${storeFresh('named', 'thread_id')},
  keyed as (
    insert into idempotency_keys (user_id, key, request_hash, chirp_id)
    select author_id, key, hash, id from fresh where key is not null
  ),
  mentioned as (
    insert into mentions (user_id, chirp_id)
    select addressee.id, fresh.id from fresh cross join lateral (
      select parent_author_id as id union select id from jsonb_to_recordset(named) mention (id bigint)
    ) addressee
    where addressee.id <> author_id
  ),
  ${notify(`
    select addressee.id, kind, author_id, fresh.id, ${threadOf('fresh')} from fresh cross join lateral (
      select id, max(kind) as kind from (
        select parent_author_id, 'reply'
        union all select author_id, 'reply' from chirps where id = fresh.thread_id
        union all select id, 'mention' from jsonb_to_recordset(named) mention (id bigint)
      ) reason (id, kind) group by id
    ) addressee`)},
  answered as (
    update chirps set reply_count = reply_count + (select count(*) from fresh where reply_to_id = chirps.id)
    where id = any(array(select reply_to_id from fresh))
  )
  select place, draft.outcome, draft.earlier_id, ${chirpColumns('0')}, ${touched('notified')}
  from draft left join (${POSTED}) using (place)`

const FORGET_OLD_KEYS = `
  delete from idempotency_keys
  where user_id = any($1::bigint[]) and key = any($2::text[]) and created_at < now() - ${KEY_LIFETIME}`

const isPlain = ({ once, replyToId, body }: Draft): boolean =>
  !once && !replyToId && mentionedHandles(body).length === 0

/** Posts all of `drafts` in one transaction, and says how each fared. */
async function postChirps(db: Db, drafts: Draft[]): Promise<Posting[]> {
  const postings = await (drafts.every(isPlain) ? postPlain : postInFull)(db, drafts)
  db.announceSoon('chirps')
  return postings
}

async function postPlain(db: Db, drafts: Draft[]): Promise<Posting[]> {
  const rows = await db.rows<PlainRow>(POST_PLAIN, [
    drafts.map((it) => it.authorId),
    drafts.map((it) => it.body),
    drafts.map((it) => it.warning ?? ''),
    drafts.map((it) => chirpTerms(it).join(' ')),
  ])
  const postings = new Array<Posting>(drafts.length)
  for (const row of rows)
    postings[row.place] = {
      outcome: 'posted',
      chirp: toChirp(toPlainRow(row, drafts[row.place] as Draft)),
    }
  return postings
}

async function postInFull(db: Db, drafts: Draft[]): Promise<Posting[]> {
  const records = drafts.map(({ authorId, body, warning, replyToId, once }, place) => ({
    place,
    author_id: authorId,
    body,
    warning,
    terms: chirpTerms({ body, warning }),
    handles: mentionedHandles(body),
    reply_to_id: replyToId,
    key: once?.key,
    hash: once?.hash,
  }))
  const posting = { text: POST, parameters: [JSON.stringify(records)] }
  const rows = await db.rowsOfLast<Row>([...beforePosting(drafts), posting])
  announceTouched(db, rows)

  const postings = new Array<Posting>(drafts.length)
  for (const row of rows) {
    const { place, outcome, earlier_id: chirpId } = row
    if (outcome === 'posted') postings[place] = { outcome, chirp: toChirp(row) }
    else postings[place] = outcome === 'repeat' ? { outcome, chirpId } : { outcome }
  }
  return postings
}

// One batch at a time, as they would queue on the lock that orders ids anyway.
const POSTS = { size: 200, concurrency: 1, run: postChirps }

export function postChirp(db: Db, draft: Draft): Promise<Posting> {
  return db.batched(POSTS, draft)
}

function beforePosting(drafts: Draft[]): Statement[] {
  const lock = { text: LOCK_CHIRP_ORDER, parameters: [] }
  const keys = drafts.flatMap((draft) => draft.once?.key ?? [])
  if (keys.length === 0) return [lock]
  return [lock, { text: FORGET_OLD_KEYS, parameters: [drafts.map((it) => it.authorId), keys] }]
}
