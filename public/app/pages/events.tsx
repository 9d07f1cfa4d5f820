import type { VNode } from 'preact'
import { ask, tell } from '../../shared/dialog.js'
import { ActionButton, Secret } from '../../shared/form.js'
import { Empty, Page } from '../../shared/page.js'
import { t } from '../../shared/words.js'
import { OrderedList } from '../chirps/ordered-list.js'
import { api, memberId } from '../session.js'

function askToSubscribe() {
  ask({
    title: t('See events in your calendar'),
    submit: t('Make a new address'),
    text: t(
      'Your calendar app can subscribe to a secret address. Anyone who has it can read the same events as you. It stops working if you make a new address, or change your password or email.',
    ),
    content: (
      <ActionButton
        class="textual"
        action={api.events.endCalendar}
        done={t('Your calendar address no longer works.')}
      >
        {t('Turn off my calendar address')}
      </ActionButton>
    ),
    async action() {
      const { url } = await api.events.newCalendar()
      tell(
        t('Your calendar address'),
        <Secret label={t('Add this to your calendar app.')} value={url} />,
      )
    },
  })
}

export function EventsPage(): VNode {
  return (
    <Page
      title={t('Events')}
      actions={memberId.value && <button onClick={askToSubscribe}>{t('Subscribe')}</button>}
    >
      <OrderedList topic="events" load={api.events.list}>
        <Empty title={t('No upcoming events')}>
          {t('To plan one, write a chirp and choose Event.')}
        </Empty>
      </OrderedList>
    </Page>
  )
}
