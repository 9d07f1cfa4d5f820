import { sql } from 'drizzle-orm'
import { OPERATOR } from '../../../model/viewer.js'
import { phrase } from '../../../model/words.js'
import type { Db } from '../../connection/handle.js'
import { announcements, users } from '../../schema/index.js'
import { unkeepEdited } from '../chirps/pins.js'
import { chirp, chirpWithId, visibleChirps } from '../chirps/sources.js'
import { viewerSql } from '../visibility.js'
import { removeAnnouncement } from './announcements.js'
import { addLogEntry } from './log.js'
import { addNotice } from './notices.js'

const UNANNOUNCED = phrase('Your edit took an announcement down. A moderator can announce it again')
const UNPINNED = phrase(
  'Your chirp is no longer pinned, because an edit changed what it shows. It can be pinned again',
)

/**
 * A moderator or an owner vouched for the words as they were, so anyone else's edit takes down the chirp's
 * announcement and its pin, and any that shows it through a link. Call it in the edit's transaction, under both locks.
 */
export async function unpinEdited(tx: Db, chirpId: number, editorId: number): Promise<void> {
  const showing = await tx.execute<{ id: number; handle: string }>(sql`
    select ${chirp.id}, ${users.handle} from ${announcements}
    cross join ${chirpWithId(visibleChirps(viewerSql(OPERATOR)), announcements.chirp_id)}
    join ${users} on ${users.id} = ${editorId} and not ${users.is_moderator}
    where ${chirpId} in (${chirp.id}, ${chirp.linked_chirp_id})`)
  for (const { id, handle } of showing) {
    await removeAnnouncement(tx, id)
    const line = phrase(
      '{actor} unpinned the announcement of chirp {id} by editing what it showed',
      { id },
    )
    await addLogEntry(tx, handle, line)
    await addNotice(tx, editorId, UNANNOUNCED)
  }
  // The pinned chirp's author is told, since the editor may not know of a group that links to their chirp.
  for (const { id, author_id } of await unkeepEdited(tx, chirpId, editorId)) {
    if (author_id === editorId && showing.some((it) => it.id === id)) continue
    await addNotice(tx, author_id, UNPINNED)
  }
}
