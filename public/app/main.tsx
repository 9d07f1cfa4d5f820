import type { ComponentType } from 'preact'
import { Route, Router, useLocation } from 'preact-iso'
import { useLayoutEffect } from 'preact/hooks'
import type { User } from '../../model/users.js'
import type { APP_PAGES } from '../../model/web-paths.js'
import { Avatar } from '../shared/bird.js'
import { focusPage } from '../shared/focus.js'
import { Icon } from '../shared/icon.js'
import { mount } from '../shared/mount.js'
import { focusHeading } from '../shared/page.js'
import { Loaded, useResource } from '../shared/resource.js'
import { Shell, type Destination } from '../shared/shell.js'
import { useStore } from '../shared/store.js'
import { ComposeButton } from './chirps/composer.js'
import { AuthorizePage } from './entrance/authorize.js'
import { LoginPage } from './entrance/login.js'
import { ConfirmPage, ResetPage, UnsubscribePage } from './entrance/mailed-links.js'
import { SignOnPage } from './entrance/sign-on.js'
import { SignUpPage } from './entrance/sign-up.js'
import { badgeFor, unread, useStream } from './live/news.js'
import { ReportsLink, ReportsPage } from './moderation/reports.js'
import { AboutPage } from './pages/about.js'
import { GalleryPage } from './pages/gallery.js'
import { BookmarksPage, EveryonePage, HomePage, MentionsPage } from './pages/lists.js'
import { MissingPage } from './pages/missing.js'
import { NotificationsPage } from './pages/notifications.js'
import { ProfilePage } from './pages/profile.js'
import { PeoplePage, SearchPage } from './pages/search.js'
import { SettingsPage } from './pages/settings.js'
import { ThreadPage } from './pages/thread.js'
import { loginPath, profilePath } from './paths.js'
import { member, start } from './session.js'
import { site } from './site.js'
import './app.css'

/** A visitor gets the login form in the page's place, and the page once it succeeds. */
const forMembers = (Page: ComponentType<{ me: User }>) => () => {
  const me = useStore(member)
  return me ? <Page me={me} /> : <LoginPage />
}

// Typed by the server's list, so that neither side can have a page which the other lacks.
const PAGES: Record<(typeof APP_PAGES)[number], ComponentType> = {
  '/app/': HomePage,
  '/app/everyone': EveryonePage,
  '/app/notifications': forMembers(NotificationsPage),
  '/app/mentions': forMembers(MentionsPage),
  '/app/bookmarks': forMembers(BookmarksPage),
  '/app/people': PeoplePage,
  '/app/search': SearchPage,
  '/app/gallery': GalleryPage,
  '/app/login': LoginPage,
  '/app/signup': SignUpPage,
  '/app/sso': SignOnPage,
  '/app/authorize': forMembers(AuthorizePage),
  '/app/reset': ResetPage,
  '/app/confirm': ConfirmPage,
  '/app/unsubscribe': UnsubscribePage,
  '/app/about': AboutPage,
  '/app/reports': forMembers(ReportsPage),
  '/app/settings': forMembers(SettingsPage),
  '/app/chirps/:id': ThreadPage,
  '/app/users/:handle': ProfilePage,
  '/app/users/:handle/followers': ProfilePage,
  '/app/users/:handle/following': ProfilePage,
}

/** What a stranger can open on a members-only site. Any other page shows the login form. */
const WAYS_IN = ['/app/signup', '/app/sso', '/app/reset', '/app/confirm', '/app/unsubscribe']

/** A phone's floating button would only be in the way on these. */
const FORMS = ['/app/settings', '/app/authorize']

const ABOUT: Destination = { href: '/app/about', label: 'About', icon: 'info' }
const FOR_ANYONE: Destination[] = [
  { href: '/app/search', label: 'Search', icon: 'search' },
  { href: '/app/people', label: 'People', icon: 'person', minor: true },
  { href: '/app/gallery', label: 'Gallery', icon: 'image' },
]
const FOR_VISITORS: Destination[] = [
  { href: '/app/', label: 'Everyone', icon: 'globe' },
  ...FOR_ANYONE,
  ABOUT,
]
const forMember = (badge: string): Destination[] => [
  { href: '/app/', label: 'Timeline', icon: 'home' },
  { href: '/app/everyone', label: 'Everyone', icon: 'globe' },
  { href: '/app/notifications', label: 'Notifications', icon: 'bell', badge },
  ...FOR_ANYONE,
  { href: '/app/bookmarks', label: 'Bookmarks', icon: 'bookmark', minor: true },
  { ...ABOUT, minor: true },
]

function App() {
  const { path } = useLocation()
  const starting = useResource(start)
  const me = useStore(member)
  const badge = badgeFor(useStore(unread)?.count)
  const started = starting.value.data !== undefined
  const isShutOut = useStore(site)?.visibility === 'members' && !me
  // Logging in or out replaces the page without a change of address.
  useLayoutEffect(focusHeading, [me?.id])
  return (
    <Shell
      home="/app/"
      destinations={me ? forMember(badge) : started && !isShutOut ? FOR_VISITORS : []}
      account={started && <Account me={me} />}
    >
      <Loaded from={starting}>{() => <Pages key={me?.id} isShutOut={isShutOut} />}</Loaded>
      {me && started && !FORMS.includes(path) && <ComposeButton authorId={me.id} />}
    </Shell>
  )
}

/** Made anew at each login and logout, so that nothing of one member's is shown to the next. */
function Pages({ isShutOut }: { isShutOut: boolean }) {
  const { path } = useLocation()
  useStream(!isShutOut)
  if (isShutOut && !WAYS_IN.includes(path)) return <LoginPage />
  return (
    <Router onRouteChange={focusPage}>
      {Object.entries(PAGES).map(([path, page]) => (
        <Route path={path} component={page} />
      ))}
      <Route default component={MissingPage} />
    </Router>
  )
}

function Account({ me }: { me: User | undefined }) {
  const { url, path } = useLocation()
  if (!me) {
    return (
      <a class="button" href={path === '/app/login' ? url : loginPath(url)}>
        Log in
      </a>
    )
  }
  return (
    <div class="account">
      <a class="grow" href={profilePath(me.handle)} title="Your profile">
        <Avatar id={me.id} url={me.avatar_url} size={34} />
        <span>@{me.handle}</span>
      </a>
      {me.is_moderator && <ReportsLink />}
      <a href="/app/settings" aria-label="Settings" title="Settings">
        <Icon name="sliders" size={22} />
      </a>
    </div>
  )
}

mount(<App />, '/app/')
