import type { VNode } from 'preact'
import { Empty, Page } from '../../shared/page.js'
import { linkTo, rich, t } from '../../shared/words.js'

export function MissingPage(): VNode {
  return (
    <Page title={t('Not found')}>
      <Empty title={t('There is no page at this address')}>
        {rich('Check the link, or go to the <link>home page</link>.', { link: linkTo('/app/') })}
      </Empty>
    </Page>
  )
}
