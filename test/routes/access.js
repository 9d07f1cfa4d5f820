// Who may call what, written apart from the routes so that a wrong declaration there fails a test.

const OWNERS = ['member', 'moderator']
const WRITERS = [...OWNERS, 'writeToken']
const READERS = [...WRITERS, 'readToken']
const ALL_BUT_APPS = [...READERS, 'stranger', 'refreshToken', 'operator', 'polka']
/** Tokens by OAuth, with the scopes `read write`, `read` and `push`. */
const APPS = ['app', 'readApp', 'pushApp']
export const EVERYONE = [...ALL_BUT_APPS, ...APPS]

const v1 = (method, ...paths) => paths.map((path) => `${method} /api/v1/${path}`)
const undoable = (path, ...names) =>
  v1('POST', ...names.flatMap((name) => [`${path}/{id}/${name}`, `${path}/{id}/un${name}`]))

const toggles = (path, ...names) =>
  names.flatMap((name) => [`PUT ${path}/{id}/${name}`, `DELETE ${path}/{id}/${name}`])

const AUDIENCES = ['/api/groups', '/api/conversations']

/** All that is open to a stranger on a members-only site. */
// prettier-ignore
export const WAYS_IN = [
  'GET /api/healthz', 'GET /api/site', 'POST /api/users', 'POST /api/login', 'POST /api/sso', 'PUT /api/sso', 'POST /api/sso/link',
  'POST /api/password-resets', 'PUT /api/password-resets', 'PUT /api/email-confirmations', 'POST /api/unsubscribe', 'POST /api/link-checks', 'POST /api/setup',
  'POST /api/login-links', 'PUT /api/login-links',
  'GET /oauth/authorize', 'POST /oauth/token', 'POST /oauth/revoke', 'POST /api/v1/apps', 'GET /api/v2/instance',
  ...v1('GET', 'apps/verify_credentials', 'instance', 'instance/rules', 'instance/extended_description'),
  'GET /.well-known/oauth-authorization-server', 'GET /.well-known/nodeinfo', 'GET /nodeinfo/2.0',
  'GET /api/calendars/{secret}', 'POST /api/hooks/{id}/slack/{secret}', 'DELETE /api/v1/push/{id}/unsubscribe/{secret}',
  // Guarded by address, and the tests' calls come from loopback.
  'POST /api/visits',
]

// prettier-ignore
const staff = (base) => [
  `GET ${base}/cases`, `GET ${base}/evidence/{id}`, `PUT ${base}/reports/{id}`, `DELETE ${base}/chirps/{id}`, `DELETE ${base}/images/{id}`,
  `DELETE ${base}/users/{id}/avatar`, ...toggles(`${base}/users`, 'suspension'),
  ...toggles(`${base}/chirps`, 'lock'), `GET ${base}/announcement`, `PUT ${base}/announcement/{id}`, `DELETE ${base}/announcement/{id}`,
]

// prettier-ignore
const GROUPS = [
  [EVERYONE, [...WAYS_IN, ...v1('GET', 'tags/{name}', 'trends', 'trends/tags')]],
  [[...ALL_BUT_APPS, 'app', 'readApp'], [
    'GET /api/v2/search', ...v1('GET', 'timelines/public', 'timelines/tag/{name}', 'accounts/lookup', 'directory', 'announcements', 'polls/{id}'),
    ...v1('GET', ...['', '/statuses', '/followers', '/following'].map((it) => `accounts/{id}${it}`)),
    ...v1('GET', ...['', '/context', '/history', '/favourited_by', '/reblogged_by'].map((it) => `statuses/{id}${it}`)),
  ]],
  [[...READERS, ...APPS], v1('GET', 'streaming')],
  [[...READERS, 'app', 'readApp'], [
    'GET /api/v2/suggestions', ...v1('GET', 'suggestions', 'accounts/verify_credentials', 'accounts/search', 'accounts/relationships'),
    ...v1('GET', 'timelines/home', 'statuses/{id}/source', 'favourites', 'bookmarks', 'mutes', 'blocks', 'markers', 'preferences'),
    ...v1('GET', 'conversations', 'lists', 'lists/{id}', 'lists/{id}/accounts', 'timelines/list/{id}'),
    ...v1('GET', 'notifications', 'notifications/{id}', 'notifications/unread_count'),
  ]],
  [[...READERS, 'pushApp'], ['GET', 'POST', 'PUT', 'DELETE'].flatMap((method) => v1(method, 'push/subscription'))],
  [[...READERS, 'app'], v1('GET', 'media/{id}')],
  [[...WRITERS, 'app'], [
    'POST /api/v2/media', ...v1('POST', 'media', 'statuses', 'polls/{id}/votes', 'markers', 'reports', 'notifications/clear', 'notifications/{id}/dismiss', 'announcements/{id}/dismiss'),
    ...v1('PUT', 'media/{id}', 'statuses/{id}'), ...v1('DELETE', 'statuses/{id}', 'profile/avatar', 'profile/header'), ...v1('PATCH', 'accounts/update_credentials'),
    'POST /api/v1/conversations/{id}/read', 'DELETE /api/v1/conversations/{id}',
    ...undoable('statuses', 'favourite', 'reblog', 'bookmark', 'pin', 'mute'), ...undoable('accounts', 'follow', 'mute', 'block'),
  ]],
  [ALL_BUT_APPS, [
    'GET /api/events', 'GET /api/search', 'GET /api/stream', 'GET /api/staff', 'GET /api/announcements', 'GET /api/pinned', 'GET /api/files',
    'GET /api/chirps', 'GET /api/chirps/{id}', 'GET /api/chirps/{id}/replies', 'GET /api/images.json',
    'GET /api/users/{id}', 'GET /api/users/by-handle/{handle}', 'GET /api/users/{id}/feed.atom', 'GET /api/users/{id}/timeline',
    'GET /api/users/{id}/followers', 'GET /api/users/{id}/following',
    'GET /api/users', 'GET /api/users/{id}/pins', 'GET /api/tags', 'GET /api/media', 'GET /api/chirps/by-id',
    ...['rsvps', 'event.ics', 'thread', 'history', 'likes', 'reposts', 'votes', 'reactions/{emoji}'].map((name) => `GET /api/chirps/{id}/${name}`),
  ]],
  [READERS, [
    'GET /api/me', 'GET /api/me/mutes', 'GET /api/me/blocks', 'GET /api/me/bookmarks', 'GET /api/me/suggestions', 'GET /api/me/invitations',
    ...AUDIENCES.flatMap((it) => [`GET ${it}`, `GET ${it}/{id}`, `GET ${it}/{id}/chirps`]), 'GET /api/groups/{id}/members', 'GET /api/conversations/unread',
    'GET /api/chirps/{id}/rsvps.csv', 'GET /api/home', 'GET /api/home/marker', 'GET /api/me/notices', 'GET /api/timeline', 'GET /api/mentions', 'GET /api/notifications', 'GET /api/notifications/unread', 'POST /api/mcp',
  ]],
  [WRITERS, [
    'POST /api/chirps', 'PUT /api/chirps/{id}', 'DELETE /api/chirps/{id}', 'POST /api/reports', 'POST /api/notifications/read',
    ...AUDIENCES.flatMap((it) => [`POST ${it}`, `PUT ${it}/{id}`, `DELETE ${it}/{id}`, `POST ${it}/{id}/read`]), ...toggles('/api/groups', 'members/{user_id}'),
    'PUT /api/home/marker', 'DELETE /api/me/notices/{id}', 'POST /api/announcements/{id}/dismiss',
    ...toggles('/api/chirps', 'rsvp'), 'POST /api/chirps/{id}/copy', 'DELETE /api/chirps/{id}/card', 'POST /api/files', 'POST /api/media', 'PUT /api/media/{id}', 'PUT /api/me/avatar', 'DELETE /api/me/avatar',
    ...toggles('/api/chirps', 'vote', 'reactions/{emoji}', 'like', 'repost', 'bookmark', 'pin', 'keep', 'silence', 'follow'), ...toggles('/api/users', 'follow', 'mute', 'block'),
  ]],
  [[...WRITERS, 'operator'], ['POST /api/images.json', 'DELETE /api/images/{id}']],
  [OWNERS, [
    'GET /api/me/security', 'POST /api/email-confirmations',
    'POST /api/me/recovery-codes', 'POST /api/me/console', 'GET /api/me/push', 'PUT /api/me/push', 'DELETE /api/me/push', 'POST /api/me/push/test',
    'POST /api/me/calendar', 'DELETE /api/me/calendar', 'GET /api/hooks', 'POST /api/hooks', 'DELETE /api/hooks/{id}',
    ...['POST', 'PUT', 'DELETE'].flatMap((method) => [`${method} /api/me/authenticator`, `${method} /api/me/sso`]),
    'PUT /api/users', 'DELETE /api/me', 'GET /api/me/export', 'GET /api/me/sessions', 'DELETE /api/me/sessions/{id}',
    'GET /api/me/tokens', 'POST /api/me/tokens', 'DELETE /api/me/tokens/{id}', 'GET /api/me/consent', 'POST /api/me/consent',
  ]],
  [['moderator'], [...staff('/api/moderation'), 'GET /api/moderation/open', 'GET /api/moderation/suspended']],
  [['refreshToken'], ['POST /api/refresh', 'POST /api/revoke']],
  [['polka'], ['POST /api/polka/webhooks']],
  [['operator'], [
    'POST /api/reset', 'GET /admin/prometheus', 'GET /admin/api/stats', ...staff('/admin/api'),
    'GET /admin/api/limits', 'PUT /admin/api/limits/{name}', 'DELETE /admin/api/limits/{name}',
   
    'GET /admin/api/invitations', 'POST /admin/api/invitations', 'DELETE /admin/api/invitations/{id}',
    'POST /admin/api/invitations/import', 'POST /admin/api/invitations/remind', 'GET /admin/api/invitations.csv', 'GET /admin/api/users.csv', 'GET /admin/api/announcements',
    'GET /admin/api/groups', 'DELETE /admin/api/groups/{id}', ...toggles('/admin/api/groups', 'default'),
    'GET /admin/api/overview', 'GET /admin/api/log', 'GET /admin/api/chirps', 'GET /admin/api/images',
    'GET /admin/api/users/table', 'GET /admin/api/users/ids', 'POST /admin/api/users/bulk', 'POST /admin/api/users/compare',
    'GET /admin/api/users', 'POST /admin/api/users/{id}/password',
    'GET /admin/api/settings', 'PUT /admin/api/settings', 'POST /admin/api/settings/test', 'GET /admin/api/checks', 'GET /admin/api/backup', 'POST /admin/api/backup',
    'POST /admin/api/backup/key', 'POST /admin/api/go-live',
    'PUT /admin/api/users/{id}', 'DELETE /admin/api/users/{id}', 'POST /admin/api/users/{id}/reset-link', 'DELETE /admin/api/users/{id}/authenticator',
    'PUT /admin/api/site/logo', 'DELETE /admin/api/site/logo', 'POST /admin/api/mail/test',
  ]],
  [[], ['POST /admin/reset']],
]

export const ADMITTED = new Map(
  GROUPS.flatMap(([callers, routes]) => routes.map((route) => [route, callers])),
)
