import type { VNode } from 'preact'
import { ActionButton } from '../../shared/form.js'
import { t } from '../../shared/words.js'
import { canPush, declinePush, needsHomeScreen, pushChoices, turnPushOn } from './push.js'

export const HOME_SCREEN = t(
  'To get notifications, add this site to your Home Screen first: tap Share, then “Add to Home Screen”, and open it from there.',
)

/** For a moment when the member is waiting to hear from someone. It is made once on each device. */
export function PushOffer(): VNode | null {
  const isPossible = needsHomeScreen || (canPush && Notification.permission !== 'denied')
  if (!isPossible || pushChoices() !== undefined) return null
  return (
    <aside class="banner row" aria-label={t('Notifications on this device')}>
      <p class="grow">
        {needsHomeScreen
          ? HOME_SCREEN
          : t('Do you want notifications of messages and replies while this site is closed?')}
      </p>
      {canPush && (
        <ActionButton
          class="primary"
          action={turnPushOn}
          done={t('Notifications are on. Choose which kinds in Settings.')}
        >
          {t('Notify me')}
        </ActionButton>
      )}
      <button class="quiet" onClick={declinePush}>
        {t('No thanks')}
      </button>
    </aside>
  )
}
