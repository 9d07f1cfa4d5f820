import type { VNode } from 'preact'
import { List, pageListing } from '../../shared/listing.js'
import { Empty, Page } from '../../shared/page.js'
import { Ago } from '../../shared/time.js'
import { operator } from '../api.js'

export function LogPage(): VNode {
  const log = pageListing('log', { load: operator.log })
  return (
    <Page title="Log" width="wide">
      <List
        of={log}
        empty={
          <Empty title="Nothing yet">What you and the moderators do is kept here for a year.</Empty>
        }
      >
        {({ id, moderator_handle, action, created_at }) => (
          <li key={id}>
            <p class="grow">
              <strong>{moderator_handle ? `@${moderator_handle}` : 'The operator'}</strong> {action}
            </p>
            <span class="soft">
              <Ago at={created_at} />
            </span>
          </li>
        )}
      </List>
    </Page>
  )
}
