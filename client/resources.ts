import type { Chirp, ChirpsQuery, NewChirp, SearchQuery } from '../model/chirps.js'
import type { PageQuery } from '../model/common.js'
import type { Image, NewImage } from '../model/images.js'
import type * as users from '../model/users.js'
import type { CallOptions } from './retrying-fetch.js'
import type { Page, Verbs } from './verbs.js'

export type Lister<T, Q = PageQuery> = (query?: Q, options?: CallOptions) => Promise<Page<T>>
type ListerOf<T> = (id: number, query?: PageQuery, options?: CallOptions) => Promise<Page<T>>
export type Getter<T> = (options?: CallOptions) => Promise<T>
export type Method<Input, T = void> = (input: Input, options?: CallOptions) => Promise<T>

export interface PostOptions extends CallOptions {
  /** Pass the same key to repeat a post that may have failed. By default each call draws one. */
  idempotencyKey?: string
}

export interface ChirpsApi {
  list: Lister<Chirp, ChirpsQuery>
  timeline: Lister<Chirp>
  mentions: Lister<Chirp>
  search: Lister<Chirp, SearchQuery>
  replies: ListerOf<Chirp>
  get: Method<number, Chirp>
  post: (chirp: NewChirp, options?: PostOptions) => Promise<Chirp>
  delete: Method<number>
  like: Method<number>
  unlike: Method<number>
}

export const chirpsApi = ({ json, act, remove, page }: Verbs): ChirpsApi => ({
  // Without a limit this route sends every chirp there is.
  list: (query, options) => page('/api/chirps', { ...query, limit: query?.limit ?? 50 }, options),
  timeline: (query, options) => page('/api/timeline', query, options),
  mentions: (query, options) => page('/api/mentions', query, options),
  search: (query, options) => page('/api/search', query, options),
  replies: (id, query, options) => page(`/api/chirps/${id}/replies`, query, options),
  get: (id, options) => json('GET', `/api/chirps/${id}`, options),
  post(body, { idempotencyKey = newIdempotencyKey(), ...options } = {}) {
    const headers = { 'idempotency-key': idempotencyKey }
    return json('POST', '/api/chirps', { ...options, body, headers })
  },
  delete: (id, options) => remove(`/api/chirps/${id}`, options),
  like: (id, options) => act('PUT', `/api/chirps/${id}/like`, options),
  unlike: (id, options) => act('DELETE', `/api/chirps/${id}/like`, options),
})

/** Not `randomUUID`, which browsers withhold from a page served over plain HTTP. */
export function newIdempotencyKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join('-')
}

export interface UsersApi {
  get: Method<number, users.Profile>
  byHandle: Method<string, users.Profile>
  followers: ListerOf<users.Profile>
  following: ListerOf<users.Profile>
  /** Atom, as text. */
  feed: Method<number, string>
  follow: Method<number>
  unfollow: Method<number>
  mute: Method<number>
  unmute: Method<number>
}

export const usersApi = ({ json, text, act, page }: Verbs): UsersApi => ({
  get: (id, options) => json('GET', `/api/users/${id}`, options),
  byHandle: (handle, options) =>
    json('GET', `/api/users/by-handle/${encodeURIComponent(handle)}`, options),
  followers: (id, query, options) => page(`/api/users/${id}/followers`, query, options),
  following: (id, query, options) => page(`/api/users/${id}/following`, query, options),
  feed: (id, options) => text(`/api/users/${id}/feed.atom`, options),
  follow: (id, options) => act('PUT', `/api/users/${id}/follow`, options),
  unfollow: (id, options) => act('DELETE', `/api/users/${id}/follow`, options),
  mute: (id, options) => act('PUT', `/api/users/${id}/mute`, options),
  unmute: (id, options) => act('DELETE', `/api/users/${id}/mute`, options),
})

export interface AccountApi {
  get: Getter<users.User>
  update: Method<users.UserChanges, users.User>
  /** Takes the account's password. */
  delete: Method<string>
  /** All of the account's data: the text of a JSON file. */
  export: Getter<string>
  mutes: Lister<users.Profile>
  sessions: Lister<users.Session>
  endSession: Method<number>
  tokens: Lister<users.ApiToken>
  createToken: Method<users.NewApiToken, users.CreatedApiToken>
  revokeToken: Method<number>
}

export const accountApi = (
  { json, text, remove, page }: Verbs,
  onDeleted: () => void,
): AccountApi => ({
  get: (options) => json('GET', '/api/me', options),
  update: (body, options) => json('PUT', '/api/users', { ...options, body }),
  delete: (password, options) =>
    remove('/api/me', { ...options, body: { password } }).then(onDeleted),
  export: (options) => text('/api/me/export', options),
  mutes: (query, options) => page('/api/me/mutes', query, options),
  sessions: (query, options) => page('/api/me/sessions', query, options),
  endSession: (id, options) => remove(`/api/me/sessions/${id}`, options),
  tokens: (query, options) => page('/api/me/tokens', query, options),
  createToken: (body, options) => json('POST', '/api/me/tokens', { ...options, body }),
  revokeToken: (id, options) => remove(`/api/me/tokens/${id}`, options),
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
