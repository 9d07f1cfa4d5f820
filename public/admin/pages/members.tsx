import type { VNode } from 'preact'
import { address } from '../../shared/history.js'
import { Page } from '../../shared/page.js'
import { SearchBox } from '../../shared/search-box.js'
import { Compare } from '../members/compare.js'
import { MembersTable } from '../members/table.js'

export function MembersPage(): VNode {
  const { q, compare } = address.value.query
  const download = (
    <a class="button" href={`${location.origin}/admin/api/users.csv`} download>
      Download as CSV
    </a>
  )
  const isComparing = compare !== undefined
  return (
    <Page title="Members" width="wide" actions={download}>
      <nav class="tabs row" aria-label="Views">
        <a href="/admin/members" aria-current={isComparing ? undefined : 'page'}>
          Table
        </a>
        <a href="/admin/members?compare" aria-current={isComparing ? 'page' : undefined}>
          Compare with a list
        </a>
      </nav>
      {!isComparing && <SearchBox label="Email, handle, name or id" />}
      {isComparing ? <Compare /> : <MembersTable q={q} />}
    </Page>
  )
}
