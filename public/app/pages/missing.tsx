import type { VNode } from 'preact'
import { Empty, Page } from '../../shared/page.js'

export function MissingPage(): VNode {
  return (
    <Page title="Not found">
      <Empty title="Nothing lives at this address">
        Check the link, or go to the <a href="/app/">first page</a>.
      </Empty>
    </Page>
  )
}
