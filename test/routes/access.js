// Who may call what, written apart from the routes so that a wrong declaration there fails a test.

const WRITERS = ['member', 'writeToken']
const READERS = [...WRITERS, 'readToken']
export const EVERYONE = [...READERS, 'stranger', 'refreshToken', 'operator', 'polka']

const toggles = (path, ...names) =>
  names.flatMap((name) => [`PUT ${path}/{id}/${name}`, `DELETE ${path}/{id}/${name}`])

// prettier-ignore
const GROUPS = [
  [EVERYONE, [
    'GET /api/healthz', 'GET /api/site', 'POST /api/users', 'POST /api/login', 'GET /api/search', 'GET /api/stream',
    'GET /api/chirps', 'GET /api/chirps/{id}', 'GET /api/chirps/{id}/replies', 'GET /api/images.json',
    'GET /api/users/{id}', 'GET /api/users/by-handle/{handle}', 'GET /api/users/{id}/feed.atom',
    'GET /api/users/{id}/followers', 'GET /api/users/{id}/following',
    'GET /api/users', 'GET /api/users/{id}/pins', 'GET /api/tags', 'GET /api/media', 'GET /api/chirps/by-id',
    ...['thread', 'history', 'likes', 'reposts'].map((name) => `GET /api/chirps/{id}/${name}`),
    // Guarded by address, and these calls come from loopback.
    'POST /api/visits',
  ]],
  [READERS, [
    'GET /api/me', 'GET /api/me/mutes', 'GET /api/me/blocks', 'GET /api/me/bookmarks', 'GET /api/me/suggestions',
    'GET /api/timeline', 'GET /api/mentions', 'GET /api/notifications', 'GET /api/notifications/unread', 'POST /api/mcp',
  ]],
  [WRITERS, [
    'POST /api/chirps', 'PUT /api/chirps/{id}', 'DELETE /api/chirps/{id}', 'POST /api/reports', 'POST /api/notifications/read',
    'POST /api/media', 'PUT /api/media/{id}', 'PUT /api/me/avatar', 'DELETE /api/me/avatar',
    ...toggles('/api/chirps', 'like', 'repost', 'bookmark', 'pin', 'silence'), ...toggles('/api/users', 'follow', 'mute', 'block'),
  ]],
  [[...WRITERS, 'operator'], ['POST /api/images.json', 'DELETE /api/images/{id}']],
  [['member'], [
    'PUT /api/users', 'DELETE /api/me', 'GET /api/me/export', 'GET /api/me/sessions', 'DELETE /api/me/sessions/{id}',
    'GET /api/me/tokens', 'POST /api/me/tokens', 'DELETE /api/me/tokens/{id}',
  ]],
  [['refreshToken'], ['POST /api/refresh', 'POST /api/revoke']],
  [['polka'], ['POST /api/polka/webhooks']],
  [['operator'], [
    'POST /api/reset', 'GET /admin/prometheus', 'GET /admin/api/stats', 'DELETE /admin/api/chirps/{id}', 'DELETE /admin/api/images/{id}',
    'GET /admin/api/limits', 'PUT /admin/api/limits/{name}', 'DELETE /admin/api/limits/{name}',
    'GET /admin/api/reports', 'PUT /admin/api/reports/{id}', 'GET /admin/api/signup', 'PUT /admin/api/signup',
    'GET /admin/api/invitations', 'POST /admin/api/invitations', 'DELETE /admin/api/invitations/{id}',
    'GET /admin/api/storage', 'DELETE /admin/api/users/{id}/avatar',
    'GET /admin/api/users', 'POST /admin/api/users/{id}/password',
    'PUT /admin/api/users/{id}/suspension', 'DELETE /admin/api/users/{id}/suspension',
  ]],
  [[], ['POST /admin/reset']],
]

export const ADMITTED = new Map(
  GROUPS.flatMap(([callers, routes]) => routes.map((route) => [route, callers])),
)
