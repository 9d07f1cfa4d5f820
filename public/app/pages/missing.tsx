import type { VNode } from 'preact'
import { Empty, Page } from '../../shared/page.js'
import { t } from '../../shared/words.js'

export function MissingPage(): VNode {
  return (
    <Page title={t('Not found')}>
      <Empty title={t('Nothing lives at this address')}>
        Check the link, or go to the <a href="/app/">{t('first page')}</a>.
      </Empty>
    </Page>
  )
}
