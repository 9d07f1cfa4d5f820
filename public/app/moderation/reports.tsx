import type { VNode } from 'preact'
import { useEffect } from 'preact/hooks'
import type { User } from '../../../model/users.js'
import { ActionButton } from '../../shared/form.js'
import { Icon } from '../../shared/icon.js'
import { List, useListing } from '../../shared/listing.js'
import { Section } from '../../shared/page.js'
import { Reports } from '../../shared/reports.js'
import { Store, useStore } from '../../shared/store.js'
import { forgetVisits } from '../../shared/visits.js'
import { badgeFor } from '../live/news.js'
import { MissingPage } from '../pages/missing.js'
import { profilePath } from '../paths.js'
import { api } from '../session.js'

const RECOUNT_MS = 30_000
const openCount = new Store(0)

function recount() {
  if (document.hidden) return
  api.moderation.open({ attempts: 1 }).then(
    ({ count }) => (openCount.value = count),
    () => undefined,
  )
}

export function ReportsLink(): VNode {
  const count = useStore(openCount)
  useEffect(() => {
    recount()
    const timer = setInterval(recount, RECOUNT_MS)
    return () => clearInterval(timer)
  }, [])
  return (
    <a class="reports" href="/app/reports" aria-label={`Reports, ${count} open`} title="Reports">
      <Icon name="flag" size={22} />
      {count > 0 && <b class="tally">{badgeFor(count)}</b>}
    </a>
  )
}

export function ReportsPage({ me }: { me: User }): VNode {
  return me.is_moderator ? <Queue /> : <MissingPage />
}

function Queue() {
  const suspended = useListing(() => api.moderation.suspended())
  useEffect(recount, [])
  const changed = () => (recount(), forgetVisits(), void suspended.reload())
  return (
    <Reports staff={api.moderation} onChange={changed}>
      <Section title="Suspended members">
        <List of={suspended} class="rows" empty={<p class="soft">Nobody.</p>}>
          {({ id, handle, hidden }) => (
            <li key={id}>
              <p class="grow">
                <a href={profilePath(handle)}>@{handle}</a>{' '}
                {hidden && <span class="badge">Hidden</span>}
              </p>
              <ActionButton action={() => api.moderation.restore(id).then(changed)}>
                Restore
              </ActionButton>
            </li>
          )}
        </List>
      </Section>
    </Reports>
  )
}
