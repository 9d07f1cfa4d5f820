import fastifyPlugin from 'fastify-plugin'
import type { Db } from '../../../db/connection/handle.js'
import { ERASE_JOB, eraseSome } from '../../../db/queries/accounts/deletion.js'
import { eraseSomeAudience } from '../../../db/queries/audiences/audiences.js'
import { ERASE_AUDIENCES_JOB } from '../../../db/queries/audiences/members.js'
import { inSteps } from '../../runtime/job-runner.js'

const STEPS_IN_REQUEST = 5

/** Finishes with a small account before its deletion is answered, so that others' totals are right at once. */
export async function beginErasing(db: Db, id: number): Promise<void> {
  // The account is deleted whatever happens here, and the job takes over.
  const step = (): Promise<boolean> => eraseSome(db, id).catch(() => false)
  for (let left = STEPS_IN_REQUEST; left > 0 && (await step()); left--);
}

export default fastifyPlugin(
  async (app) => {
    app.jobs.define({
      name: ERASE_JOB,
      title: 'Erasing a deleted account',
      attempts: Infinity,
      run: (_, signal) => inSteps(() => eraseSome(app.database.db), signal),
    })
    app.jobs.define({
      name: ERASE_AUDIENCES_JOB,
      title: 'Erasing a deleted group or conversation',
      attempts: Infinity,
      run: (_, signal) => inSteps(() => eraseSomeAudience(app.database.db), signal),
    })
  },
  { name: 'erasure', dependencies: ['database', 'jobs'] },
)
