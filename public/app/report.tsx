import type { VNode } from 'preact'
import { MAX_REASON_LENGTH } from '../../model/bounds.js'
import type { NewReport } from '../../model/moderation.js'
import { ask } from '../shared/dialog.js'
import { hasStatus } from '../shared/failure.js'
import { LongField } from '../shared/fields.js'
import { IconButton } from '../shared/icon.js'
import { t } from '../shared/words.js'
import { api } from './session.js'

const TITLES = {
  chirp: t('Report this chirp'),
  image: t('Report this image'),
  user: t('Report this member'),
}

/** If the thing is gone without a trace, the report goes to `authorId`. */
export function askToReport(kind: NewReport['kind'], id: number, authorId?: number): void {
  ask({
    title: TITLES[kind],
    submit: t('Send report'),
    content: (
      <LongField
        name="reason"
        label={t('What is wrong?')}
        hint={t('Only this site’s moderators and operator will read it.')}
        maxLength={MAX_REASON_LENGTH}
        required
      />
    ),
    async action({ text }) {
      const reason = text('reason')
      await api.report({ kind, target_id: id, reason }).catch((error: unknown) => {
        if (!authorId || !hasStatus(error, 404)) throw error
        return api.report({ kind: 'user', target_id: authorId, reason })
      })
    },
    done: t('Report sent. Thank you.'),
  })
}

export function ReportButton({ kind, id }: { kind: NewReport['kind']; id: number }): VNode {
  return (
    <IconButton label={TITLES[kind]} icon="flag" size={17} onClick={() => askToReport(kind, id)} />
  )
}
