import { signal } from '@preact/signals'
import type { CallOptions, PushChoices } from '../../../client/index.js'
import { Complaint } from '../../shared/failure.js'
import { onDevice } from '../../shared/storage.js'
import { ownTimeZone, t } from '../../shared/words.js'
import { api, memberId } from '../session.js'
import { workers } from './worker.js'

export const canPush = !!workers && 'PushManager' in window && 'Notification' in window
/** An iPhone or iPad has push only for an app on its Home Screen. */
export const needsHomeScreen =
  isSecureContext && (navigator as { standalone?: boolean }).standalone === false && !canPush

/** The choices outlast the session, so that the next one here carries on. */
const slot = () => `chirpy.push.${memberId.value}`
const changes = signal(0)
function keep(choices: PushChoices | false): void {
  onDevice.remember(slot(), choices)
  changes.value++
}

/** False if the member has said no here, and undefined if they have not been asked. */
export const pushChoices = (): PushChoices | false | undefined => (
  changes.value,
  onDevice.recall(slot())
)
export const isPushOn = (): boolean =>
  !!pushChoices() && canPush && Notification.permission === 'granted'
export const declinePush = (): void => keep(false)

const BLOCKED = t('Your browser blocks notifications from this site. Allow them in its settings.')

export async function turnPushOn(choices: PushChoices = {}): Promise<void> {
  if ((await Notification.requestPermission()) !== 'granted') throw new Complaint(BLOCKED)
  await subscribe(choices)
}

async function subscribe(choices: PushChoices, options?: CallOptions): Promise<void> {
  const { public_key, subscription } = await api.push.get(options)
  await navigator.serviceWorker.register('/app/worker.js')
  const { pushManager } = await navigator.serviceWorker.ready
  const earlier = await pushManager.getSubscription()
  // One that the server does not have may be dead, or tied to other keys.
  if (earlier?.endpoint !== subscription?.endpoint) await earlier?.unsubscribe()
  const own = await pushManager
    .subscribe({ userVisibleOnly: true, applicationServerKey: public_key })
    .catch(() => {
      throw new Complaint(t('This browser could not reach its push service.'))
    })
  const { p256dh = '', auth = '' } = own.toJSON().keys ?? {}
  const time_zone = ownTimeZone()
  const hours = choices.quiet_hours && { ...choices.quiet_hours, time_zone }
  const { kinds, hide_text, quiet_hours } = await api.push.subscribe(
    { ...choices, quiet_hours: hours, endpoint: own.endpoint, keys: { p256dh, auth } },
    options,
  )
  keep({ kinds, hide_text, quiet_hours: quiet_hours ?? undefined })
}

/** The session may be new, the browser may have changed its subscription, and the phone its time zone. */
export function renewPush(): void {
  const choices = isPushOn() && pushChoices()
  if (choices) subscribe(choices, { attempts: 1 }).catch(() => undefined)
}

export async function turnPushOff(): Promise<void> {
  await api.push.unsubscribe()
  declinePush()
  const { pushManager } = await navigator.serviceWorker.ready
  await (await pushManager.getSubscription())?.unsubscribe()
}
