import type { TransactionSql } from 'postgres'
import type { Community } from '../../model/community.js'
import { MEDIA_PATH } from '../../model/media.js'

/** What posting and liking keep up to date one row at a time. */
const DERIVE = [
  `insert into mentions (user_id, chirp_id)
   select parent.author_id, reply.id from chirps reply join chirps parent on parent.id = reply.reply_to_id
   where parent.author_id <> reply.author_id on conflict do nothing`,
  `update chirps set reply_count = replies, like_count = liked, repost_count = reposted from (
     select id, sum(reply) as replies, sum(liking) as liked, sum(repost) as reposted from (
       select reply_to_id, 1, 0, 0 from chirps where reply_to_id is not null
       union all select chirp_id, 0, 1, 0 from likes
       union all select chirp_id, 0, 0, 1 from reposts
     ) response (id, reply, liking, repost) group by id
   ) counted where counted.id = chirps.id`,
  `with recursive line as (
     select reply.id, reply.reply_to_id as thread_id, false as is_deep from chirps reply
     where reply_to_id is not null and not exists (
       select from chirps where id = reply.reply_to_id and reply_to_id is not null)
     union all select reply.id, line.thread_id, true from line join chirps reply on reply.reply_to_id = line.id
   ) update chirps set thread_id = line.thread_id from line where is_deep and line.id = chirps.id`,
  `update users set chirp_count = count, last_chirp_at = max
   from (select author_id, count(*), max(created_at) from chirps group by author_id) counted where author_id = id`,
  `update users set following_count = following, follower_count = followers from (
     select id, sum(own) as following, sum(1 - own) as followers from (
       select user_id as id, 1 as own from follows union all select target_id, 0 from follows
     ) link group by id
   ) counted where counted.id = users.id`,
]

const NOTIFY = [
  `insert into notifications (user_id, actor_id, kind, chirp_id, created_at)
   select * from (
     select user_id, author_id, case when reply_to_id is null then 'mention' else 'reply' end, id, created_at
     from mentions join chirps on id = chirp_id
     union all select author_id, user_id, 'like', id, created_at from likes join chirps on id = chirp_id
     union all select author_id, user_id, 'repost', chirp_id, reposts.created_at
     from reposts join chirps on chirps.id = chirp_id
   ) cause (user_id, actor_id, kind, chirp_id, at) where user_id <> actor_id order by at, kind, actor_id, user_id`,
  `update users set read_notification_id = newest.id from (
     select id, user_id, row_number() over (partition by user_id order by id desc) as place from notifications
   ) newest where user_id = users.id and place = 4`,
]

/** A plain green WebP, 4 by 3. */
const PICTURE = '524946461e000000574542505650384c110000002f0380000007d0c7be74abff8188e87f0000'
const ATTACH = `
  with added as (
    insert into media (owner_id, chirp_id, created_at, width, height, bytes, animated, is_avatar, url, preview_url, alt_text, blurhash)
    select author_id, id, created_at, 4, 3, ${PICTURE.length / 2}, false, false, url, url, 'Green', '005ba['
    from chirps, lateral (select '${MEDIA_PATH}' || md5(id::text) || '.webp' as url) file
    where id in (select unnest($1::bigint[])) order by id returning *
  ),
  stored as (insert into files select url, id, decode('${PICTURE}', 'hex') from added)
  update chirps set media = jsonb_build_array(to_jsonb(added) - '{owner_id,chirp_id,created_at,bytes,is_avatar}'::text[])
  from added where chirps.id = chirp_id`

/** Works out all that follows from a community's rows, once they have been copied in. */
export async function derive(tx: TransactionSql, { notifies, pictured }: Community): Promise<void> {
  for (const statement of [...DERIVE, ...(notifies ? NOTIFY : [])]) await tx.unsafe(statement)
  if (pictured) await tx.unsafe(ATTACH, [pictured])
}
