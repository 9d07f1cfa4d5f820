import type { Range } from '../../../model/common.js'
import { THE_OPERATOR, type LogEntry } from '../../../model/moderation.js'
import { inEnglish, type Phrase, type Translate, type Words } from '../../../model/words.js'
import type { Db } from '../../connection/handle.js'
import { moderationLog } from '../../schema/index.js'
import { logEvent } from '../events.js'
import { listRows } from '../rows.js'

/** Fills in `{actor}`, also where a line wraps another `sentence`. */
function doneBy(actor: Words, { text, values }: Phrase): Phrase {
  const sentence = values?.sentence && doneBy(actor, values.sentence as Phrase)
  return { text, values: { ...values, sentence, actor } }
}

/** Each line begins, in English, with `{actor}`. */
export async function addLogEntry(
  tx: Db,
  moderator_handle: string | null,
  ...lines: Phrase[]
): Promise<void> {
  await tx.insert(moderationLog).values(
    lines.map((words) => ({
      moderator_handle,
      words,
      action: inEnglish(doneBy('', words)).trim(),
    })),
  )
  await logEvent(tx, { kind: 'report' })
}

export async function listLog(db: Db, range: Range, t: Translate): Promise<LogEntry[]> {
  const rows = await listRows(db, moderationLog, range)
  return rows.map(({ words, ...entry }) => {
    const actor = entry.moderator_handle ? `@${entry.moderator_handle}` : THE_OPERATOR
    return {
      ...entry,
      sentence: words ? t(doneBy(actor, words)) : `${inEnglish(actor)} ${entry.action}`,
    }
  })
}
