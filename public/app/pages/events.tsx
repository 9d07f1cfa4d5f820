import type { VNode } from 'preact'
import { ask, tell } from '../../shared/dialog.js'
import { ActionButton, Secret } from '../../shared/form.js'
import { List, pageListing } from '../../shared/listing.js'
import { toast } from '../../shared/notices.js'
import { Empty, Page } from '../../shared/page.js'
import { t } from '../../shared/words.js'
import { ListedCard } from '../chirps/chirp-card.js'
import { api, memberId } from '../session.js'
import { keepListed } from '../store/chirp-lists.js'

function askToSubscribe() {
  const stop = () =>
    api.events.endCalendar().then(() => toast(t('Your calendar address no longer works.')))
  ask({
    title: t('See events in your calendar'),
    submit: t('Make a new address'),
    content: (
      <>
        <p>
          {t(
            'Your calendar app can subscribe to a secret address. Anyone who has it can read the same events as you. It stops working if you make a new address, or change your password or email.',
          )}
        </p>
        <ActionButton class="textual" action={stop}>
          {t('Turn off my calendar address')}
        </ActionButton>
      </>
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
  const listing = pageListing('events', {
    load: api.events.list,
    keep: keepListed,
    topics: ['events'],
    isWhole: true,
  })
  return (
    <Page
      title={t('Events')}
      actions={memberId.value && <button onClick={askToSubscribe}>{t('Subscribe')}</button>}
    >
      <List
        of={listing}
        class="stack chirps"
        empty={
          <Empty title={t('No upcoming events')}>
            {t('To plan one, write a chirp and choose Event.')}
          </Empty>
        }
      >
        {(entry) => (
          <li key={entry.id} data-place={entry.id}>
            <ListedCard {...entry} />
          </li>
        )}
      </List>
    </Page>
  )
}
