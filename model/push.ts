import { Type, type Static } from 'typebox'
import { MAX_URL_LENGTH } from './bounds.js'
import { Described, Optionals, orNull, Text, TextUpTo, Timestamp, YesOrNo } from './common.js'
import { DEVICE_KINDS } from './notifications.js'

const TimeOfDay = Type.String({
  pattern: '^([01]\\d|2[0-3]):[0-5]\\d$',
  description: 'a time such as 22:00',
})

export const QuietHours = Described(
  'What comes in between is sent afterwards, if still unread. The same time twice removes them',
  { from: TimeOfDay, to: TimeOfDay, time_zone: TextUpTo(64) },
)
export type QuietHours = Static<typeof QuietHours>

const choices = {
  kinds: Type.Array(Type.Enum([...DEVICE_KINDS]), {
    maxItems: 20,
    description: '`post` includes being added to a group',
  }),
  hide_text: YesOrNo('Say only that there is news, and not what or whose'),
  quiet_hours: QuietHours,
}

export const PushChoices = Optionals(choices)
export type PushChoices = Static<typeof PushChoices>

const Key = TextUpTo(100, 'In either form of base64')

/** As a browser's `PushSubscription` gives it. */
export const PushAddress = Type.Object({
  endpoint: TextUpTo(MAX_URL_LENGTH),
  keys: Type.Object({ p256dh: Key, auth: Key }),
})
export type PushAddress = Static<typeof PushAddress>

export const NewPushSubscription = Described('A choice that is left out stays as it was', {
  ...PushAddress.properties,
  ...PushChoices.properties,
})
export type NewPushSubscription = Static<typeof NewPushSubscription>

export const PushSubscription = Type.Object({
  endpoint: Type.String(),
  ...choices,
  quiet_hours: orNull(QuietHours),
  created_at: Timestamp,
})
export type PushSubscription = Static<typeof PushSubscription>

export const PushState = Type.Object({
  public_key: Text('The `applicationServerKey`, in base64url'),
  subscription: orNull(PushSubscription, 'This session’s'),
})
export type PushState = Static<typeof PushState>

/** What a session's subscription is sent, as JSON. */
export interface PushMessage {
  title: string
  body: string
  /** The page of the web app that it leads to. */
  path: string
  /** It replaces an earlier one with the same tag. */
  tag: string
  /** Notifications and messages together, up to 100. A test has none. */
  unread?: number
}
