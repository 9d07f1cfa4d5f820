import type { VNode } from 'preact'
import type { Case } from '../../../model/moderation.js'
import { ActionButton } from '../../shared/form.js'
import { List, pageListing } from '../../shared/listing.js'
import { Section } from '../../shared/page.js'
import { Reports } from '../../shared/reports.js'
import { Terms } from '../../shared/suspension.js'
import { t } from '../../shared/words.js'
import { MissingPage } from '../pages/missing.js'
import { HandleLink } from '../people/name.js'
import { api, member } from '../session.js'

const pathInApp = ({ kind, target_id, owner_handle }: Case): string =>
  ({
    chirp: `/app/chirps/${target_id}`,
    image: '/app/gallery?linked',
    user: `/app/users/${owner_handle}`,
  })[kind]

export function ReportsPage(): VNode {
  if (!member.value?.is_moderator) return <MissingPage />
  const suspended = pageListing('suspended', { load: api.moderation.suspended, topics: ['people'] })
  return (
    <Reports staff={api.moderation} pathOf={pathInApp} parent="/app/">
      <Section title={t('Suspended members')}>
        <List of={suspended} class="rows" empty={<p class="soft">{t('Nobody.')}</p>}>
          {({ id, handle, hidden, suspended_until: until }) => (
            <li key={id}>
              <div class="grow">
                <HandleLink handle={handle} /> {hidden && <span class="badge">{t('Hidden')}</span>}
                <Terms until={until} reason="" />
              </div>
              <ActionButton action={() => api.moderation.restore(id)}>{t('Restore')}</ActionButton>
            </li>
          )}
        </List>
      </Section>
    </Reports>
  )
}
