import type { VNode } from 'preact'
import type { PushChoices } from '../../../client/index.js'
import type { DeviceKind } from '../../../model/notifications.js'
import { Complaint } from '../../shared/failure.js'
import { Check, Field } from '../../shared/fields.js'
import { ActionButton, Form, type Entries } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Section } from '../../shared/page.js'
import { t } from '../../shared/words.js'
import { HOME_SCREEN } from '../device/push-offer.js'
import * as push from '../device/push.js'
import { api } from '../session.js'

const KINDS: Record<DeviceKind, string> = {
  message: t('Messages'),
  mention: t('Mentions'),
  reply: t('Replies'),
  post: t('Groups that notify you of every chirp'),
  announcement: t('Announcements'),
  poll: t('Polls that close'),
  like: t('Likes'),
  repost: t('Reposts'),
  follow: t('New followers'),
}
const NAMES = Object.keys(KINDS) as DeviceKind[]

async function save({ text, has }: Entries): Promise<void> {
  if (has('from') !== has('to'))
    throw new Complaint(t('For quiet hours, give both times, or neither.'))
  await push.turnPushOn({
    kinds: NAMES.filter(has),
    hide_text: has('hide_text'),
    quiet_hours: { from: text('from') || '00:00', to: text('to') || '00:00', time_zone: '' },
  })
  toast(t('It is saved.'))
}

export function PushSetting(): VNode {
  const choices = push.isPushOn() && push.pushChoices()
  return (
    <Section title={t('Notifications on this device')}>
      {choices ? <Choices {...choices} /> : <Off />}
    </Section>
  )
}

function Off() {
  if (push.needsHomeScreen) return <p class="soft">{HOME_SCREEN}</p>
  if (!push.canPush)
    return (
      <p class="soft">
        {t('This browser cannot show notifications here. Most browsers need HTTPS for that.')}
      </p>
    )
  return (
    <>
      <p class="soft">
        {t('Get notifications of messages, mentions and replies while this site is closed.')}
      </p>
      <div class="row">
        <ActionButton action={() => push.turnPushOn(push.pushChoices() || {})}>
          {t('Notify me')}
        </ActionButton>
      </div>
    </>
  )
}

function Choices({ kinds, hide_text, quiet_hours }: PushChoices) {
  return (
    <>
      <Form submit={t('Save notifications')} action={save}>
        <div class="fields checks" role="group" aria-label={t('What to notify you of')}>
          {NAMES.map((kind) => (
            <Check key={kind} name={kind} label={KINDS[kind]} isOn={kinds?.includes(kind)} />
          ))}
        </div>
        <Check name="hide_text" label={t('Hide who wrote, and what')} isOn={hide_text} />
        <div class="fields">
          <Field name="from" label={t('Quiet from')} type="time" saved={quiet_hours?.from ?? ''} />
          <Field name="to" label={t('Quiet until')} type="time" saved={quiet_hours?.to ?? ''} />
        </div>
        <p class="soft">{t('What is still unread when quiet hours end is sent then.')}</p>
      </Form>
      <div class="row">
        <ActionButton action={api.push.test} done={t('The test is sent.')}>
          {t('Send a test')}
        </ActionButton>
        <ActionButton action={push.turnPushOff}>{t('Stop notifying me')}</ActionButton>
      </div>
    </>
  )
}
