import type { ComponentType } from 'preact'
import { Route, Router } from 'preact-iso'
import type { CONSOLE_PAGES } from '../../model/web-paths.js'
import type { IconName } from '../shared/icon.js'
import { mount } from '../shared/mount.js'
import { focusHeading } from '../shared/page.js'
import { Shell } from '../shared/shell.js'
import { ContentPage } from './pages/content.js'
import { LimitsPage } from './pages/limits.js'
import { MembersPage } from './pages/members.js'
import { MetricsPage } from './pages/metrics.js'
import { ReportsPage } from './pages/reports.js'
import { SignUpPage } from './pages/signup.js'
import './admin.css'

interface ConsolePage {
  label: string
  icon: IconName
  page: ComponentType
}

const PAGES: Record<(typeof CONSOLE_PAGES)[number], ConsolePage> = {
  '/admin/metrics': { label: 'Metrics', icon: 'chart', page: MetricsPage },
  '/admin/limits': { label: 'Limits', icon: 'sliders', page: LimitsPage },
  '/admin/members': { label: 'Members', icon: 'person', page: MembersPage },
  '/admin/reports': { label: 'Reports', icon: 'flag', page: ReportsPage },
  '/admin/content': { label: 'Content', icon: 'reply', page: ContentPage },
  '/admin/signup': { label: 'Sign-up', icon: 'door', page: SignUpPage },
}

const destinations = Object.entries(PAGES).map(([href, page]) => ({ href, ...page }))

mount(
  <Shell home="/admin/metrics" edition="console" destinations={destinations}>
    <Router onRouteChange={focusHeading}>
      {destinations.map(({ href, page }) => (
        <Route path={href} component={page} />
      ))}
    </Router>
  </Shell>,
  '/admin/',
)
