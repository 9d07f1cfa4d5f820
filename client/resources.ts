import type { Chirp, TimelineEntry } from '../model/chirps.js'
import type { CreatedHook, Hook, HooksQuery, NewHook } from '../model/hooks.js'
import type { Image, NewImage } from '../model/images.js'
import type { Announcement, Notice } from '../model/moderation.js'
import type { Notification, NotificationsQuery, Unread } from '../model/notifications.js'
import type * as oauth from '../model/oauth.js'
import type { NewPushSubscription, PushState, PushSubscription } from '../model/push.js'
import type * as users from '../model/users.js'
import { withPicture } from './media.js'
import type { CallOptions } from './retrying-fetch.js'
import {
  toggles,
  type Getter,
  type Lister,
  type ListerOf,
  type Method,
  type Toggles,
  type Verbs,
} from './verbs.js'

const RELATIONSHIPS = ['follow', 'mute', 'block'] as const

export interface UsersApi extends Toggles<(typeof RELATIONSHIPS)[number]> {
  list: Lister<users.Profile, users.DirectoryQuery>
  staff: Getter<users.StaffMember[]>
  pins: Method<number, Chirp[]>
  /** Their chirps and reposts. */
  timeline: ListerOf<TimelineEntry>
  get: Method<number, users.Profile>
  byHandle: Method<string, users.Profile>
  followers: ListerOf<users.Profile>
  following: ListerOf<users.Profile>
  /** Atom, as text. */
  feed: Method<number, string>
}

export const usersApi = ({ json, text, act, page }: Verbs): UsersApi => ({
  list: (query, options) => page('/api/users', query, options),
  staff: (options) => json('GET', '/api/staff', options),
  pins: (id, options) => json('GET', `/api/users/${id}/pins`, options),
  timeline: (id, query, options) => page(`/api/users/${id}/timeline`, query, options),
  get: (id, options) => json('GET', `/api/users/${id}`, options),
  byHandle: (handle, options) =>
    json('GET', `/api/users/by-handle/${encodeURIComponent(handle)}`, options),
  followers: (id, query, options) => page(`/api/users/${id}/followers`, query, options),
  following: (id, query, options) => page(`/api/users/${id}/following`, query, options),
  feed: (id, options) => text(`/api/users/${id}/feed.atom`, options),
  ...toggles(act, '/api/users', RELATIONSHIPS),
})

export interface AccountApi {
  get: Getter<users.User>
  update: Method<users.UserChanges, users.User>
  setAvatar: Method<Blob, users.User>
  removeAvatar: Getter<void>
  /** Takes the account's password, if it has one. */
  delete: Method<string | undefined>
  /** All of the account's data: the text of a JSON file. */
  export: Getter<string>
  bookmarks: Lister<Chirp>
  /** Members that one might follow. */
  suggestions: Getter<users.Profile[]>
  mutes: Lister<users.Profile>
  blocks: Lister<users.Profile>
  /** What moderators have told one. */
  notices: Lister<Notice>
  dismissNotice: Method<number>
  /** For an administrator's browser. */
  openConsole: Getter<void>
  sessions: Lister<users.Session>
  endSession: Method<number>
  tokens: Lister<users.ApiToken>
  createToken: Method<users.NewApiToken, users.CreatedApiToken>
  revokeToken: Method<number>
  /** These two take the query of an app's request by OAuth. */
  consent: Method<oauth.AuthorizationRequest, oauth.Consent>
  decide: Method<oauth.Decision, oauth.Decided>
}

export const accountApi = (
  { json, text, act, remove, page }: Verbs,
  onDeleted: () => void,
): AccountApi => ({
  get: (options) => json('GET', '/api/me', options),
  // A repeat would find that the current password is another.
  update: (body, options) =>
    json('PUT', '/api/users', { ...options, body, repeatable: body.password === undefined }),
  setAvatar: (file, options) => json('PUT', '/api/me/avatar', withPicture(file, options)),
  removeAvatar: (options) => act('DELETE', '/api/me/avatar', options),
  delete: (password, options) =>
    remove('/api/me', { ...options, body: { password } }).then(onDeleted),
  export: (options) => text('/api/me/export', options),
  mutes: (query, options) => page('/api/me/mutes', query, options),
  blocks: (query, options) => page('/api/me/blocks', query, options),
  bookmarks: (query, options) => page('/api/me/bookmarks', query, options),
  suggestions: (options) => json('GET', '/api/me/suggestions', options),
  notices: (query, options) => page('/api/me/notices', query, options),
  dismissNotice: (id, options) => act('DELETE', `/api/me/notices/${id}`, options),
  openConsole: (options) => act('POST', '/api/me/console', { ...options, repeatable: true }),
  sessions: (query, options) => page('/api/me/sessions', query, options),
  endSession: (id, options) => remove(`/api/me/sessions/${id}`, options),
  tokens: (query, options) => page('/api/me/tokens', query, options),
  createToken: (body, options) => json('POST', '/api/me/tokens', { ...options, body }),
  revokeToken: (id, options) => remove(`/api/me/tokens/${id}`, options),
  consent: (query, options) => json('GET', '/api/me/consent', { ...options, query }),
  decide: (body, options) => json('POST', '/api/me/consent', { ...options, body }),
})

export interface NotificationsApi {
  list: Lister<Notification, NotificationsQuery>
  unread: (options?: CallOptions & { all_kinds?: boolean }) => Promise<Unread>
  announcements: Getter<Announcement[]>
  /** Takes the announcement's id, and not its chirp's. */
  dismissAnnouncement: Method<number>
  /** Marks the notification of this id, and all before it. */
  read: Method<number>
  /** Marks the mentions and replies that these chirps are. Up to 200. */
  readChirps: Method<number[]>
}

export const notificationsApi = ({ json, act, page }: Verbs): NotificationsApi => ({
  list: (query, options) => page('/api/notifications', query, options),
  unread: ({ all_kinds, ...options } = {}) =>
    json('GET', '/api/notifications/unread', { ...options, query: { all_kinds } }),
  announcements: (options) => json('GET', '/api/announcements', options),
  dismissAnnouncement: (id, options) =>
    act('POST', `/api/announcements/${id}/dismiss`, { ...options, repeatable: true }),
  read: (up_to_id, options) =>
    act('POST', '/api/notifications/read', { ...options, body: { up_to_id }, repeatable: true }),
  readChirps: (chirp_ids, options) =>
    act('POST', '/api/notifications/read', { ...options, body: { chirp_ids }, repeatable: true }),
})

/** The subscription of this session. */
export interface PushApi {
  get: Getter<PushState>
  /** It also changes one. */
  subscribe: Method<NewPushSubscription, PushSubscription>
  unsubscribe: Getter<void>
  test: Getter<void>
}

export const pushApi = ({ json, act }: Verbs): PushApi => ({
  get: (options) => json('GET', '/api/me/push', options),
  subscribe: (body, options) => json('PUT', '/api/me/push', { ...options, body }),
  unsubscribe: (options) => act('DELETE', '/api/me/push', options),
  test: (options) => act('POST', '/api/me/push/test', options),
})

export interface HooksApi {
  list: Lister<Hook, HooksQuery>
  create: Method<NewHook, CreatedHook>
  revoke: Method<number>
}

export const hooksApi = ({ json, remove, page }: Verbs): HooksApi => ({
  list: (query, options) => page('/api/hooks', query, options),
  create: (body, options) => json('POST', '/api/hooks', { ...options, body }),
  revoke: (id, options) => remove(`/api/hooks/${id}`, options),
})

export interface ImagesApi {
  list: Lister<Image>
  post: Method<NewImage, Image>
  delete: Method<number>
}

export const imagesApi = ({ json, remove, page }: Verbs): ImagesApi => ({
  list: (query, options) => page('/api/images.json', query, options),
  post: (body, options) => json('POST', '/api/images.json', { ...options, body }),
  delete: (id, options) => remove(`/api/images/${id}`, options),
})
