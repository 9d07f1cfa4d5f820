import type { VNode } from 'preact'
import { List, pageListing } from '../../shared/listing.js'
import { Empty, Page } from '../../shared/page.js'
import { Ago } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { operator } from '../api.js'

export function LogPage(): VNode {
  const log = pageListing('log', { load: operator.log })
  const empty = (
    <Empty title={t('Nothing yet')}>
      {t('What you and the moderators do is kept here for a year.')}
    </Empty>
  )
  return (
    <Page title={t('noun|Log')}>
      <List of={log} empty={empty}>
        {({ id, sentence, created_at }) => (
          <li key={id}>
            <p class="grow" dir="auto">
              {sentence}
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
