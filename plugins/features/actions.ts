/** The routes of the JSON API that another way in can act as, and so meet their limit rules and gates. */
// prettier-ignore
export const ACTIONS = [
  'GET /api/chirps', 'POST /api/chirps', 'GET /api/chirps/:id', 'PUT /api/chirps/:id', 'DELETE /api/chirps/:id',
  ...each('GET /api/chirps/:id/', 'history', 'likes', 'reposts', 'thread'),
  ...toggles('/api/chirps/:id/', 'like', 'repost', 'bookmark', 'pin', 'silence', 'follow'),
  ...each('GET /api/', 'timeline', 'stream', 'search', 'tags', 'site', 'notifications', 'notifications/unread'),
  ...each('POST /api/', 'notifications/read', 'reports', 'images.json', 'media'), 'PUT /api/media/:id', 'PUT /api/chirps/:id/vote',
  ...each('GET /api/users', '', '/:id', '/:id/followers', '/:id/following', '/by-handle/:handle'),
  ...toggles('/api/users/:id/', 'follow', 'mute', 'block'), ...toggles('/api/me/', 'avatar'),
  ...each('GET /api/me/', 'blocks', 'bookmarks', 'mutes', 'suggestions'), 'DELETE /api/me',
  ...each('POST /api/', 'users', 'login', 'me/tokens', 'email-confirmations', 'password-resets'),
  ...each('GET /api/groups', '', '/:id/chirps', '/:id/members'), ...each('GET /api/conversations', '', '/:id/chirps'),
  'PUT /api/users', 'PUT /api/password-resets',
] as const
export type Action = (typeof ACTIONS)[number]

/** What a limit rule can count apart from a route. */
export const LIMITED_EVENTS = [
  ...each('event:', 'signup', 'reset-asked', 'code-tried', 'mail-asked'),
  ...each('event:', 'login-failed', 'operator-login-failed', 'conversation-started', 'hook-posted'),
]
export type LimitedEvent = (typeof LIMITED_EVENTS)[number]

export const TOOL_NAMES = [
  ...each('read_', 'timeline', 'thread', 'notifications', 'group', 'conversation'),
  ...each('list_', 'groups', 'conversations'),
  'search_chirps',
  'post_chirp',
] as const

function each<Start extends string, End extends string>(start: Start, ...ends: End[]) {
  return ends.map((end) => `${start}${end}` as const)
}

function toggles<Path extends string, Name extends string>(path: Path, ...names: Name[]) {
  return [...each(`PUT ${path}`, ...names), ...each(`DELETE ${path}`, ...names)]
}
