export { createClient, type Client, type ClientSettings } from './client.js'
export { ApiError, GaveUpError, type GiveUpReason } from './errors.js'
export type { PostOptions } from './member.js'
export type { ModerationApi } from './moderation.js'
export { createOperatorClient, type OperatorClient, type OperatorSettings } from './operator.js'
export { newIdempotencyKey } from './repeat-keys.js'
export { parseRetryAfter } from '../model/retry-after.js'
export { createRetryingFetch } from './retrying-fetch.js'
export type {
  CallOptions,
  FetchOptions,
  FetchSettings,
  Retry,
  RetryingFetch,
  RetryOptions,
} from './retrying-fetch.js'
export type { Credentials } from './session.js'
export type { StreamOptions } from './stream.js'
export type { Page } from './verbs.js'
export type { Clock, RetryBudget } from './waiting.js'

export type * from '../model/audiences.js'
export type * from '../model/chirps.js'
export type { ErrorBody, PageQuery } from '../model/common.js'
export type * from '../model/hooks.js'
export type * from '../model/images.js'
export type * from '../model/invitations.js'
export type * from '../model/limits.js'
export type { ChirpFile, Media, Storage } from '../model/media.js'
export type * from '../model/moderation.js'
export type * from '../model/notifications.js'
export type { AuthorizationRequest, Consent, Decided, Decision } from '../model/oauth.js'
export type * from '../model/occasions.js'
export type { NewPoll, Poll } from '../model/polls.js'
export type * from '../model/push.js'
export type * from '../model/roster.js'
export type * from '../model/security.js'
export type * from '../model/settings.js'
export type * from '../model/site.js'
export type * from '../model/stats.js'
export type * from '../model/stream.js'
export type * from '../model/threads.js'
export type * from '../model/updates.js'
export type * from '../model/users.js'
