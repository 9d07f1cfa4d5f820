import { listRsvps } from '../../../../db/queries/chirps/rsvps.js'
import { IdParams } from '../../../../model/common.js'
import { wordsFor } from '../../../../plugins/http/requests/languages.js'
import { httpOperation } from '../../../../plugins/operations/operation.js'
import { downloadCsv, GIVES_CSV } from '../../../admin/api/_csv.js'
import { findOwnOccasion } from '../_occasions.js'

export const answersCsv = httpOperation({
  ...GIVES_CSV,
  summary: 'Download the answers to one’s event',
  access: 'member',
  params: IdParams,
  async serve(request, reply) {
    const { id } = await findOwnOccasion(request, request.params.id)
    const t = await wordsFor(request.server, request.db, request.member.id)
    const answers = { going: t('going'), maybe: t('maybe'), no: t('answer to an event|no') }
    await downloadCsv(reply, `event-${id}`, (range) => listRsvps(request.db, id, range), {
      [t('Name')]: (it) => it.user.display_name,
      [t('Handle')]: (it) => it.user.handle,
      [t('Answer')]: (it) => answers[it.answer],
      [t('Guests')]: (it) => it.guests,
      [t('Waiting')]: (it) => (it.waiting ? t('yes') : t('no')),
    })
  },
})
