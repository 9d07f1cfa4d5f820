import type { VNode } from 'preact'
import { address } from '../../shared/history.js'
import { Page } from '../../shared/page.js'
import { SearchBox } from '../../shared/search-box.js'
import { t } from '../../shared/words.js'
import { Compare } from '../members/compare.js'
import { MembersTable } from '../members/table.js'

export function MembersPage(): VNode {
  const { q, compare } = address.value.query
  const download = (
    <a class="button" href={`${location.origin}/admin/api/users.csv`} download>
      {t('Download as CSV')}
    </a>
  )
  const isComparing = compare !== undefined
  return (
    <Page title={t('Members')} width="wide" actions={download}>
      <nav class="tabs row" aria-label={t('ways to see it|Views')}>
        <a href="/admin/members" aria-current={isComparing ? undefined : 'page'}>
          {t('Table')}
        </a>
        <a href="/admin/members?compare" aria-current={isComparing ? 'page' : undefined}>
          {t('Compare with a list')}
        </a>
      </nav>
      {!isComparing && <SearchBox label={t('Email, handle, name or id')} />}
      {isComparing ? <Compare /> : <MembersTable q={q} />}
    </Page>
  )
}
