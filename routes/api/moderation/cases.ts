import { listCases } from '../../../db/queries/moderation/cases.js'
import { Case, ReportsQuery } from '../../../model/moderation.js'
import { list } from '../../../plugins/operations/operation.js'

export const reportedCases = list({
  summary: 'Reports, gathered by the thing reported; the open ones by default',
  access: 'moderator',
  query: ReportsQuery,
  item: Case,
  sort: 'desc',
  async run({ db, viewer }, { range, status = 'open' }) {
    const cases = await listCases(db, viewer, range, status)
    const base = viewer.kind === 'operator' ? '/admin/api' : '/api/moderation'
    for (const picture of cases.flatMap((it) => it.reports).flatMap((it) => it.media)) {
      picture.url = `${base}/evidence/${picture.id}`
      picture.preview_url = picture.url + (picture.type === 'video' ? '?still=true' : '')
    }
    return cases
  },
})
