import { counted } from '../shared/counted.js'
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
    content: (
      <>
        {unsent > 0 && <p>{counted(unsent, 'chirp')} not yet sent will be lost.</p>}
        {drafts > 0 && <p>{counted(drafts, 'draft')} on this device will be lost.</p>}
      </>
    ),
    submit: t('Discard and log out'),
    danger: true,
    action: logOut,
  })
}
