import { ask } from '../shared/dialog.js'
import { t } from '../shared/words.js'
import { countDrafts, outbox } from './composing/draft.js'
import { logOut } from './session.js'

/** Logging out erases drafts and the outbox, so it asks first if anything is there. */
export async function askToLogOut(): Promise<void> {
  const [unsent, drafts] = [outbox.value.length, countDrafts()]
  if (unsent + drafts === 0) return logOut()
  ask({
    title: t('Log out?'),
    text:
      unsent > 0 &&
      t('{count, plural, one {# chirp} other {# chirps}} not yet sent will be lost.', {
        count: unsent,
      }),
    content: drafts > 0 && (
      <p>
        {t('{count, plural, one {# draft} other {# drafts}} on this device will be lost.', {
          count: drafts,
        })}
      </p>
    ),
    submit: t('Discard and log out'),
    danger: true,
    action: logOut,
  })
}
