import type { ComponentType } from 'preact'
import { Route, Router } from 'preact-iso'
import type { CONSOLE_PAGES } from '../../model/web-paths.js'
import type { IconName } from '../shared/icon.js'
import { mount } from '../shared/mount.js'
import { focusHeading } from '../shared/page.js'
import { Reports } from '../shared/reports.js'
import { Shell } from '../shared/shell.js'
import { operator } from './api.js'
import { ContentPage } from './pages/content.js'
import { LimitsPage } from './pages/limits.js'
import { LogPage } from './pages/log.js'
import { MembersPage } from './pages/members.js'
import { MetricsPage } from './pages/metrics.js'
import { OverviewPage } from './pages/overview.js'
import { SignUpPage } from './pages/signup.js'
import { SitePage } from './pages/site.js'
import './admin.css'

interface ConsolePage {
  label: string
  icon: IconName
  page: ComponentType
}

const PAGES: Record<(typeof CONSOLE_PAGES)[number], ConsolePage> = {
  '/admin/overview': { label: 'Overview', icon: 'home', page: OverviewPage },
  '/admin/site': { label: 'Site', icon: 'globe', page: SitePage },
  '/admin/members': { label: 'Members', icon: 'person', page: MembersPage },
  '/admin/signup': { label: 'Sign-up', icon: 'door', page: SignUpPage },
  '/admin/reports': {
    label: 'Reports',
    icon: 'flag',
    page: () => <Reports staff={operator.moderation} />,
  },
  '/admin/content': { label: 'Content', icon: 'reply', page: ContentPage },
  '/admin/log': { label: 'Log', icon: 'list', page: LogPage },
  '/admin/metrics': { label: 'Metrics', icon: 'chart', page: MetricsPage },
  '/admin/limits': { label: 'Limits', icon: 'sliders', page: LimitsPage },
}

const destinations = Object.entries(PAGES).map(([href, page]) => ({ href, ...page }))

mount(
  <Shell home="/admin/overview" edition="console" destinations={destinations}>
    <Router onRouteChange={focusHeading}>
      {destinations.map(({ href, page }) => (
        <Route path={href} component={page} />
      ))}
    </Router>
  </Shell>,
  '/admin/',
)
