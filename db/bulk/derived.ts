import { sql, type SQL } from 'drizzle-orm'
import type { TransactionSql } from 'postgres'
import type { Community } from '../../model/community.js'
import { MEDIA_PATH } from '../../model/media.js'
import { statement } from '../connection/statement.js'
import { threadOf } from '../queries/chirps/columns.js'
import { parent } from '../queries/chirps/sources.js'
import { insertInto, jsonObject, names, update } from '../queries/clauses.js'
import { SHOWN } from '../queries/media/media.js'
import {
  chirps,
  files,
  follows,
  likes,
  media,
  mentions,
  notifications,
  reposts,
  threadFollows,
  users,
} from '../schema/index.js'

/** What posting and liking keep up to date one row at a time. */
const DERIVE = [
  sql`${insertInto(mentions, { user_id: parent.author_id, chirp_id: chirps.id })}
    from ${chirps} join ${chirps} parent on ${parent.id} = ${chirps.reply_to_id}
    where ${parent.author_id} <> ${chirps.author_id} on conflict do nothing`,
  sql`${update(chirps, { reply_count: sql`replies`, like_count: sql`liked`, repost_count: sql`reposted` })} from (
      select id, sum(reply) as replies, sum(liking) as liked, sum(repost) as reposted from (
        select ${chirps.reply_to_id}, 1, 0, 0 from ${chirps} where ${chirps.reply_to_id} is not null
        union all select ${likes.chirp_id}, 0, 1, 0 from ${likes}
        union all select ${reposts.chirp_id}, 0, 0, 1 from ${reposts}
      ) response (id, reply, liking, repost) group by id
    ) counted where counted.id = ${chirps.id}`,
  sql`with recursive line (id, top_id, is_deep) as (
      select ${chirps.id}, ${chirps.reply_to_id}, false from ${chirps} where ${chirps.reply_to_id} is not null and not exists (
        select from ${chirps} parent where ${parent.id} = ${chirps.reply_to_id} and ${parent.reply_to_id} is not null)
      union all select ${chirps.id}, top_id, true from line join ${chirps} on ${chirps.reply_to_id} = line.id
    ) ${update(chirps, { thread_id: sql`top_id` })} from line where is_deep and line.id = ${chirps.id}`,
  sql`${insertInto(threadFollows, { thread_id: threadOf(chirps), user_id: chirps.author_id })}
    from ${chirps} where ${chirps.reply_to_id} is not null on conflict do nothing`,
  sql`${update(users, { chirp_count: sql`count`, last_chirp_at: sql`max` })} from (
      select ${chirps.author_id} as id, count(*), max(${chirps.created_at}) from ${chirps} where ${chirps.audience_id} is null group by 1
    ) counted where counted.id = ${users.id}`,
  sql`${update(users, { following_count: sql`following`, follower_count: sql`followers` })} from (
      select id, sum(own) as following, sum(1 - own) as followers from (
        select ${follows.user_id}, 1 from ${follows} union all select ${follows.target_id}, 0 from ${follows}
      ) link (id, own) group by id
    ) counted where counted.id = ${users.id}`,
]

const { user_id, actor_id, kind, chirp_id, created_at } = notifications
const NOTIFY = [
  sql`insert into ${notifications} (${names(user_id, actor_id, kind, chirp_id, created_at)}) select * from (
      select ${mentions.user_id}, ${chirps.author_id}, case when ${chirps.reply_to_id} is null then 'mention' else 'reply' end,
        ${chirps.id}, ${chirps.created_at} from ${mentions} join ${chirps} on ${chirps.id} = ${mentions.chirp_id}
      union all select ${chirps.author_id}, ${likes.user_id}, 'like', ${chirps.id}, ${chirps.created_at}
      from ${likes} join ${chirps} on ${chirps.id} = ${likes.chirp_id}
      union all select ${chirps.author_id}, ${reposts.user_id}, 'repost', ${chirps.id}, ${reposts.created_at}
      from ${reposts} join ${chirps} on ${chirps.id} = ${reposts.chirp_id}
    ) cause (told, actor, kind, subject, at) where told <> actor order by at, kind, actor, told`,
  sql`${update(users, { read_notification_id: sql`newest.id` })} from (
      select ${notifications.id}, ${user_id}, row_number() over (partition by ${user_id} order by ${notifications.id} desc) from ${notifications}
    ) newest (id, told, place) where told = ${users.id} and place = 4`,
]

/** A plain green WebP, 4 by 3. */
const PICTURE = '524946461e000000574542505650384c110000002f0380000007d0c7be74abff8188e87f0000'
const url = sql`${MEDIA_PATH} || md5(${chirps.id}::text) || '.webp'`
// prettier-ignore
const GREEN = {
  width: 4, height: 3, bytes: PICTURE.length / 2, animated: false, is_avatar: false, url, preview_url: url, alt_text: 'Green', blurhash: '005ba[',
}
const attach = (ids: number[]): SQL => sql`
  with added as (
    ${insertInto(media, { ...GREEN, owner_id: chirps.author_id, chirp_id: chirps.id, created_at: chirps.created_at })}
    from ${chirps} where ${chirps.id} in (select unnest(${`{${ids.join()}}`}::bigint[])) order by ${chirps.id} returning *),
  stored as (
    ${insertInto(files, { path: media.url, media_id: media.id, content: sql`decode(${PICTURE}, 'hex')` })} from added ${media})
  ${update(chirps, { media: sql`jsonb_build_array(${jsonObject(SHOWN)})` })} from added ${media} where ${chirps.id} = ${media.chirp_id}`

/** Works out all that follows from a community's rows, once they have been copied in. */
export async function derive(tx: TransactionSql, { notifies, pictured }: Community): Promise<void> {
  const queries = [...DERIVE, ...(notifies ? NOTIFY : []), ...(pictured ? [attach(pictured)] : [])]
  for (const query of queries) await tx.unsafe(statement({}, () => query)({}).text)
}
