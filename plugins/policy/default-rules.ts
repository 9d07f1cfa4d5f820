import type { LimitRule } from '../../model/limits.js'

const MINUTE = 60
const HOUR = 3600

// prettier-ignore
export const DEFAULT_RULES: LimitRule[] = [
  { name: 'api', match: '/api/*', per: 'user', algorithm: 'token-bucket', limit: 300, window_seconds: MINUTE, burst: 100 },
  { name: 'chirps', match: 'POST /api/chirps', per: 'user', algorithm: 'token-bucket', limit: 30, window_seconds: MINUTE, premium_limit: 120 },
  // Those who join with an invitation are not counted, since they may all be in one room.
  { name: 'signups', match: 'event:signup', per: 'ip', algorithm: 'sliding-log', limit: 20, window_seconds: HOUR },
  { name: 'logins', match: 'POST /api/login', per: 'ip', algorithm: 'sliding-log', limit: 30, window_seconds: MINUTE },
  // Counted for each account at each address, so a stranger's guesses lock out only the stranger.
  { name: 'failed-logins', match: 'event:login-failed', per: 'ip', algorithm: 'sliding-log', limit: 10, window_seconds: 15 * MINUTE },
  { name: 'failed-operator-logins', match: 'event:operator-login-failed', per: 'ip', algorithm: 'sliding-log', limit: 10, window_seconds: MINUTE },
  { name: 'resets', match: 'POST /api/password-resets', per: 'ip', algorithm: 'sliding-log', limit: 10, window_seconds: HOUR },
  // These three are counted for each account, wherever the requests come from.
  { name: 'resets-of-account', match: 'event:reset-asked', per: 'everyone', algorithm: 'sliding-log', limit: 3, window_seconds: HOUR },
  { name: 'codes', match: 'event:code-tried', per: 'everyone', algorithm: 'sliding-log', limit: 10, window_seconds: 15 * MINUTE },
  { name: 'mails', match: 'event:mail-asked', per: 'everyone', algorithm: 'sliding-log', limit: 10, window_seconds: HOUR },
  { name: 'unknown-paths', match: 'event:not-found', per: 'ip', algorithm: 'token-bucket', limit: 60, window_seconds: MINUTE },
  { name: 'streams', match: 'GET /api/stream', per: 'user', algorithm: 'concurrency', limit: 50 },
  { name: 'images', match: 'POST /api/images.json', per: 'user', algorithm: 'token-bucket', limit: 60, window_seconds: HOUR },
  { name: 'uploads', match: 'POST /api/media', per: 'user', algorithm: 'token-bucket', limit: 120, window_seconds: HOUR, burst: 40 },
  { name: 'apps', match: 'POST /api/v1/apps', per: 'ip', algorithm: 'sliding-log', limit: 60, window_seconds: HOUR },
  { name: 'oauth', match: '/oauth/*', per: 'ip', algorithm: 'token-bucket', limit: 120, window_seconds: MINUTE },
  { name: 'conversations', match: 'event:conversation-started', per: 'user', algorithm: 'token-bucket', limit: 30, window_seconds: HOUR },
  // This one is counted for each webhook.
  { name: 'hooks', match: 'event:hook-posted', per: 'everyone', algorithm: 'token-bucket', limit: 60, window_seconds: MINUTE },
  { name: 'new-hooks', match: 'POST /api/hooks', per: 'user', algorithm: 'token-bucket', limit: 20, window_seconds: HOUR },
  { name: 'push-tests', match: 'POST /api/me/push/test', per: 'user', algorithm: 'token-bucket', limit: 60, window_seconds: HOUR, burst: 10 },
  { name: 'reports', match: 'POST /api/reports', per: 'user', algorithm: 'token-bucket', limit: 60, window_seconds: HOUR },
]
