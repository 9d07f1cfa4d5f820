import { findThread } from '../../../db/queries/chirps/threads.js'
import type { Thread, ThreadQuery } from '../../../model/threads.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Context } from '../context.js'
import { invalid, missing, Refused } from '../refused.js'

const placeLost = new Refused(
  'gone',
  'chirp_deleted',
  'The chirp that this page follows has been deleted. Read the thread again from the start',
)

export function readThread(
  { db, admission, viewer }: Context & { viewer: Viewer },
  id: number,
  query: ThreadQuery,
): Promise<Thread> {
  return admission.run('GET /api/chirps/:id/thread', async () => {
    const thread = await findThread(db, viewer, id, query)
    if (thread === 'missing') throw missing('Chirp')
    if (thread === 'place-lost') throw placeLost
    if (thread === 'elsewhere') throw invalid('after must be a reply below this chirp')
    return thread
  })
}
