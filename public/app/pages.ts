import type { ComponentType } from 'preact'
import type { APP_PAGES } from '../../model/web-paths.js'
import type { PageLoader, PageProps } from '../shared/router.js'
import * as lists from './pages/lists.js'
import { MissingPage } from './pages/missing.js'

type Path = (typeof APP_PAGES)[number]

const ready =
  (page: ComponentType<PageProps>): PageLoader =>
  () =>
    Promise.resolve(page)
const profile: PageLoader = async () => (await import('./pages/profile.js')).ProfilePage
const groups = () => import('./pages/groups.js')
const group: PageLoader = async () => (await groups()).GroupPage
const kept: PageLoader = async () => (await import('./pages/kept.js')).KeptPage
const messages: PageLoader = async () => (await import('./pages/messages.js')).MessagesPage
const search = () => import('./pages/search.js')
const mailed = () => import('./entrance/mailed-links.js')

export const login: PageLoader = async () => (await import('./entrance/login.js')).LoginPage
export const welcome: PageLoader = async () => (await import('./entrance/sign-up.js')).WelcomePage
export const missing = ready(MissingPage)

/** Typed by the server's list, so that neither side can have a page which the other lacks. */
export const PAGES: Record<Path, PageLoader> = {
  '/app/': ready(lists.HomePage),
  '/app/everyone': ready(lists.EveryonePage),
  '/app/bookmarks': ready(lists.BookmarksPage),
  '/app/notifications': async () => (await import('./pages/notifications.js')).NotificationsPage,
  '/app/mentions': async () => (await import('./pages/notifications.js')).MentionsPage,
  '/app/groups': async () => (await groups()).GroupsPage,
  '/app/groups/:id': group,
  '/app/groups/:id/pinned': group,
  '/app/groups/:id/files': group,
  '/app/groups/:id/members': group,
  '/app/messages': messages,
  '/app/messages/:id': messages,
  '/app/share': async () => (await import('./pages/share.js')).SharePage,
  '/app/people': async () => (await search()).PeoplePage,
  '/app/search': async () => (await search()).SearchPage,
  '/app/events': async () => (await import('./pages/events.js')).EventsPage,
  '/app/gallery': async () => (await import('./pages/gallery.js')).GalleryPage,
  '/app/pinned': kept,
  '/app/files': kept,
  '/app/login': login,
  '/app/login-link': async () => (await mailed()).LoginLinkPage,
  '/app/console': async () => (await import('./entrance/console.js')).ConsolePage,
  '/app/signup': async () => (await import('./entrance/sign-up.js')).SignUpPage,
  '/app/setup': async () => (await import('./entrance/set-up.js')).SetUpPage,
  '/app/sso': async () => (await import('./entrance/sign-on.js')).SignOnPage,
  '/app/authorize': async () => (await import('./entrance/authorize.js')).AuthorizePage,
  '/app/reset': async () => (await mailed()).ResetPage,
  '/app/confirm': async () => (await mailed()).ConfirmPage,
  '/app/unsubscribe': async () => (await mailed()).UnsubscribePage,
  '/app/about': async () => (await import('./pages/about.js')).AboutPage,
  '/app/reports': async () => (await import('./moderation/reports.js')).ReportsPage,
  '/app/settings': async () => (await import('./pages/settings.js')).SettingsPage,
  '/app/chirps/:id': async () => (await import('./pages/thread.js')).ThreadPage,
  '/app/users/:handle': profile,
  '/app/users/:handle/followers': profile,
  '/app/users/:handle/following': profile,
}

/** A visitor gets the login form in the place of these and the pages below them, and the page once it succeeds. */
// prettier-ignore
export const FOR_MEMBERS: string[] = [
  '/app/notifications', '/app/mentions', '/app/bookmarks', '/app/authorize', '/app/reports', '/app/settings', '/app/console',
  '/app/groups', '/app/messages', '/app/share',
] satisfies Path[]

/** What a stranger can open on a members-only site. */
// prettier-ignore
export const WAYS_IN: string[] = [
  '/app/login', '/app/login-link', '/app/signup', '/app/setup', '/app/sso', '/app/reset', '/app/confirm', '/app/unsubscribe',
] satisfies Path[]
