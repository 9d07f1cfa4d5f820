import { listRsvps } from '../../../../db/queries/chirps/rsvps.js'
import { IdParams } from '../../../../model/common.js'
import { httpOperation } from '../../../../plugins/operations/operation.js'
import { CSV_FILE, downloadCsv } from '../../../admin/api/_csv.js'
import { findOwnOccasion } from '../_occasions.js'

export const answersCsv = httpOperation({
  method: 'GET',
  summary: 'Download the answers to one’s event',
  access: 'member',
  workload: 'bulk',
  params: IdParams,
  reply: CSV_FILE,
  async serve(request, reply) {
    const { id } = await findOwnOccasion(request, request.params.id)
    await downloadCsv(reply, `event-${id}`, (range) => listRsvps(request.db, id, range), {
      Name: (it) => it.user.display_name,
      Handle: (it) => it.user.handle,
      Answer: (it) => it.answer,
      Guests: (it) => it.guests,
      Waiting: (it) => (it.waiting ? 'yes' : 'no'),
    })
  },
})
