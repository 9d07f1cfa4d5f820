import type { VNode } from 'preact'
import { nullIfMissing } from '../../shared/failure.js'
import { ActionButton } from '../../shared/form.js'
import { List, pageListing } from '../../shared/listing.js'
import { Section } from '../../shared/page.js'
import { Ago, formatDay } from '../../shared/time.js'
import { api } from '../session.js'

// In order: most browsers also claim to be those after them.
const BROWSERS = { Edg: 'Edge', Firefox: 'Firefox', Chrome: 'Chrome', Safari: 'Safari' }
const SYSTEMS = ['Android', 'iPhone', 'iPad', 'Windows', 'Mac', 'Linux']

function describeDevice(userAgent: string) {
  const browser = Object.entries(BROWSERS).find(([mark]) => userAgent.includes(mark))?.[1]
  const system = SYSTEMS.find((name) => userAgent.includes(name))
  return browser && system ? `${browser} on ${system}` : userAgent || 'An unnamed program'
}

export function Sessions(): VNode {
  const sessions = pageListing('sessions', { load: api.me.sessions, topics: ['account'] })
  const end = (id: number) => api.me.endSession(id).catch(nullIfMissing)
  return (
    <Section title="Sessions">
      <List of={sessions} class="rows" empty={null}>
        {(session) => (
          <li key={session.id}>
            <div class="grow">
              <bdi title={session.user_agent}>{describeDevice(session.user_agent)}</bdi>
              <p class="soft">
                Began {formatDay(session.created_at)} · last used <Ago at={session.last_used_at} />
              </p>
            </div>
            {session.current ? (
              <span class="badge">This one</span>
            ) : (
              <ActionButton action={() => end(session.id)}>End session</ActionButton>
            )}
          </li>
        )}
      </List>
    </Section>
  )
}
