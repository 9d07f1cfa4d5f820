/** The web app's pages. The server answers these with the app, and any other path with a 404. */
export const APP_PAGES = [
  '/app/',
  '/app/everyone',
  '/app/notifications',
  '/app/mentions',
  '/app/bookmarks',
  '/app/people',
  '/app/search',
  '/app/gallery',
  '/app/login',
  '/app/signup',
  '/app/settings',
  '/app/chirps/:id',
  '/app/users/:handle',
  '/app/users/:handle/followers',
  '/app/users/:handle/following',
] as const

export const CONSOLE_PAGES = [
  '/admin/metrics',
  '/admin/limits',
  '/admin/members',
  '/admin/reports',
  '/admin/content',
  '/admin/signup',
] as const
