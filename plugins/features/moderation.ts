import { fileReport } from '../../db/queries/reports.js'
import type { NewReport } from '../../model/moderation.js'
import type { MemberContext } from './context.js'
import { required } from './input.js'
import { missing } from './refused.js'

export function report(
  { db, admission, member }: MemberContext,
  { reason, ...target }: NewReport,
): Promise<void> {
  return admission.run('POST /api/reports', async () => {
    const filed = await fileReport(db, member.id, { ...target, reason: required('reason', reason) })
    if (!filed) throw missing(`The reported ${target.kind} was`)
  })
}
