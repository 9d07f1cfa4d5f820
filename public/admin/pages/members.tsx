import type { VNode } from 'preact'
import { address } from '../../shared/history.js'
import { Page } from '../../shared/page.js'
import { SearchBox } from '../../shared/search-box.js'
import { Tabs } from '../../shared/shell.js'
import { t } from '../../shared/words.js'
import { Compare } from '../members/compare.js'
import { MembersTable } from '../members/table.js'

const TABS = [
  { href: '/admin/members', label: t('Table') },
  { href: '/admin/members?compare', label: t('Compare with a list') },
]

export function MembersPage(): VNode {
  const { q, compare } = address.value.query
  const download = (
    <a class="button" href={`${location.origin}/admin/api/users.csv`} download>
      {t('Download as CSV')}
    </a>
  )
  const isComparing = compare !== undefined
  return (
    <Page title={t('Members')} actions={download}>
      <Tabs
        label={t('ways to see it|Views')}
        tabs={TABS}
        current={TABS[Number(isComparing)]?.href}
      />
      {!isComparing && <SearchBox label={t('Email, handle, name or id')} />}
      {isComparing ? <Compare /> : <MembersTable q={q} />}
    </Page>
  )
}
