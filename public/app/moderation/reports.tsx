import type { VNode } from 'preact'
import { ActionButton } from '../../shared/form.js'
import { List, pageListing } from '../../shared/listing.js'
import { Section } from '../../shared/page.js'
import { pathInApp, Reports } from '../../shared/reports.js'
import { formatDay } from '../../shared/time.js'
import { MissingPage } from '../pages/missing.js'
import { profilePath } from '../paths.js'
import { api, member } from '../session.js'

export function ReportsPage(): VNode {
  if (!member.value?.is_moderator) return <MissingPage />
  const suspended = pageListing('suspended', { load: api.moderation.suspended, topics: ['people'] })
  return (
    <Reports staff={api.moderation} pathOf={pathInApp}>
      <Section title="Suspended members">
        <List of={suspended} class="rows" empty={<p class="soft">Nobody.</p>}>
          {({ id, handle, hidden, suspended_until: until }) => (
            <li key={id}>
              <p class="grow">
                <a href={profilePath(handle)}>@{handle}</a>{' '}
                {hidden && <span class="badge">Hidden</span>}{' '}
                {until && <span class="soft">until {formatDay(until)}</span>}
              </p>
              <ActionButton action={() => api.moderation.restore(id)}>Restore</ActionButton>
            </li>
          )}
        </List>
      </Section>
    </Reports>
  )
}
