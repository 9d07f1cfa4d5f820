import type { CONSOLE_PAGES } from '../../model/web-paths.js'
import type { IconName } from '../shared/icon.js'
import { mount } from '../shared/mount.js'
import { banner } from '../shared/page.js'
import { outdate } from '../shared/kept-queries.js'
import { Router, type PageLoader } from '../shared/router.js'
import { Shell } from '../shared/shell.js'
import { t } from '../shared/words.js'
import { CopyBanner } from './copy-banner.js'
import './admin.css'

/** The operator has no stream, so an open page asks again this often. */
const REFRESH_MS = 10_000

const overview = async () => (await import('./pages/overview.js')).OverviewPage

// prettier-ignore
const PAGES: Record<(typeof CONSOLE_PAGES)[number], [label: string, icon: IconName, load: PageLoader]> = {
  '/admin/overview': [t('Overview'), 'home', overview],
  '/admin/site': [t('Site'), 'globe', async () => (await import('./pages/site.js')).SitePage],
  '/admin/members': [t('Members'), 'person', async () => (await import('./pages/members.js')).MembersPage],
  '/admin/signup': [t('Sign-up'), 'door', async () => (await import('./pages/signup.js')).SignUpPage],
  '/admin/reports': [t('Reports'), 'flag', async () => (await import('./pages/reports.js')).ReportsPage],
  '/admin/content': [t('Content'), 'reply', async () => (await import('./pages/content.js')).ContentPage],
  '/admin/settings': [t('Settings'), 'sliders', async () => (await import('./pages/settings.js')).SettingsPage],
  '/admin/backups': [t('Backups'), 'box', async () => (await import('./pages/backups.js')).BackupsPage],
  '/admin/checks': [t('Checks'), 'check', async () => (await import('./pages/checks.js')).ChecksPage],
  '/admin/log': [t('noun|Log'), 'list', async () => (await import('./pages/log.js')).LogPage],
  '/admin/metrics': [t('Metrics'), 'chart', async () => (await import('./pages/metrics.js')).MetricsPage],
  '/admin/limits': [t('Limits'), 'gauge', async () => (await import('./pages/limits.js')).LimitsPage],
}

const entries = Object.entries(PAGES)
const destinations = entries.map(([href, [label, icon]]) => ({ href, label, icon }))
const pages = Object.fromEntries(entries.map(([href, [, , load]]) => [href, load]))

banner.value = CopyBanner
setInterval(() => outdate(['everything']), REFRESH_MS)
addEventListener('focus', () => outdate(['everything']))

mount(
  <Shell home="/admin/overview" edition={t('console')} destinations={destinations}>
    <Router pages={pages} missing={overview} />
  </Shell>,
  '/admin/',
)
