import type { FastifyInstance } from 'fastify'
import { lastBackupAt } from '../../../db/backup/schedule.js'
import type { Db } from '../../../db/connection/handle.js'
import { countOpenCases } from '../../../db/queries/moderation/cases.js'
import { isEvidenceFull } from '../../../db/queries/moderation/evidence.js'
import { countCommunity } from '../../../db/queries/site/overview.js'
import { readSignUpMode } from '../../../db/queries/site/values.js'
import type { Overview } from '../../../model/site.js'
import { OPERATOR } from '../../../model/viewer.js'

const STILL_OPEN = 'This site is for members only, but anyone can sign up, and so read it'
const EVIDENCE_FULL = 'The space for reported pictures is full, so new reports keep only their text'

export async function survey(app: FastifyInstance, db: Db): Promise<Overview> {
  const { config, site, pictures, jobs, warnings } = app
  const { moderators, ...counts } = await countCommunity(db)
  const isLeaky = site.isMembersOnly && (await readSignUpMode(db)) === 'open'
  const undone = {
    name: site.settings.name === 'Chirpy',
    members: counts.members < 2,
    moderators: moderators === 0,
    address: !config.siteUrl,
    backups: !config.backupDir,
    mail: !config.smtpUrl,
  }
  return {
    ...counts,
    open_reports: await countOpenCases(db, OPERATOR),
    storage: await pictures.measure(db),
    last_backup_at: config.backupDir ? await lastBackupAt(config.backupDir) : null,
    failed_jobs: jobs.backlog.failed + jobs.backlog.retrying,
    warnings: [
      ...(isLeaky ? [STILL_OPEN] : []),
      ...((await isEvidenceFull(db)) ? [EVIDENCE_FULL] : []),
      ...warnings.list().map(({ message }) => message),
    ],
    to_do: (Object.keys(undone) as Overview['to_do']).filter((task) => undone[task]),
  }
}
