/** The phone's share sheet posts to this page, and the service worker keeps what came in this cache. */
export const SHARE_PAGE = '/app/share'
export const SHARED_CACHE = 'shared'
/** Holds the member's recent groups and conversations, for when there is no network. */
export const COPY_CACHE = 'copy'

/** The web app's pages. The server answers these with the app, and any other path with a 404. */
export const APP_PAGES = [
  '/app/',
  '/app/everyone',
  '/app/notifications',
  '/app/mentions',
  '/app/bookmarks',
  '/app/groups',
  '/app/groups/:id',
  '/app/groups/:id/pinned',
  '/app/groups/:id/files',
  '/app/groups/:id/members',
  '/app/messages',
  '/app/messages/:id',
  SHARE_PAGE,
  '/app/people',
  '/app/search',
  '/app/events',
  '/app/gallery',
  '/app/pinned',
  '/app/files',
  '/app/login',
  '/app/login-link',
  '/app/console',
  '/app/signup',
  '/app/setup',
  '/app/sso',
  '/app/authorize',
  '/app/reset',
  '/app/confirm',
  '/app/unsubscribe',
  '/app/about',
  '/app/reports',
  '/app/settings',
  '/app/chirps/:id',
  '/app/users/:handle',
  '/app/users/:handle/followers',
  '/app/users/:handle/following',
] as const

export const CONSOLE_PAGES = [
  '/admin/overview',
  '/admin/site',
  '/admin/settings',
  '/admin/backups',
  '/admin/checks',
  '/admin/log',
  '/admin/metrics',
  '/admin/limits',
  '/admin/members',
  '/admin/reports',
  '/admin/content',
  '/admin/signup',
] as const
