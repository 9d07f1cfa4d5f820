import type {
  Chirp,
  ChirpEdit,
  ChirpsQuery,
  HomeMarker,
  NewChirp,
  SearchQuery,
  Tag,
  TimelineEntry,
  TimelineQuery,
  Version,
} from '../model/chirps.js'
import type { Thread, ThreadQuery } from '../model/threads.js'
import type { Profile } from '../model/users.js'
import { newIdempotencyKey } from './repeat-keys.js'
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

export interface PostOptions extends CallOptions {
  /** Pass the same key to repeat a post that may have failed. By default each call draws one. */
  idempotencyKey?: string
}

/** `silence` and `follow` are of the whole thread that the chirp is in. */
const TOGGLES = ['like', 'repost', 'bookmark', 'pin', 'silence', 'follow'] as const

export interface ChirpsApi extends Toggles<(typeof TOGGLES)[number]> {
  list: Lister<Chirp, ChirpsQuery>
  timeline: Lister<TimelineEntry, TimelineQuery>
  /** The timeline with reposts, or everyone's chirps, as the site has chosen. */
  home: Lister<TimelineEntry>
  marker: Getter<HomeMarker>
  /** Takes the id of the newest entry read on Home. */
  moveMarker: Method<number>
  mentions: Lister<Chirp>
  search: Lister<Chirp, SearchQuery>
  replies: ListerOf<Chirp>
  /** One page. Pass its `next_after` as `after` for the next. */
  thread: (id: number, query?: ThreadQuery, options?: CallOptions) => Promise<Thread>
  get: Method<number, Chirp>
  /** Up to 100, less any that are gone or muted. */
  getMany: Method<number[], Chirp[]>
  history: Method<number, Version[]>
  likes: ListerOf<Profile>
  reposts: ListerOf<Profile>
  /** Takes the start of a tag. */
  tags: Method<string, Tag[]>
  post: (chirp: NewChirp, options?: PostOptions) => Promise<Chirp>
  edit: (id: number, edit: ChirpEdit, options?: CallOptions) => Promise<Chirp>
  /** Takes places in the poll's `options`, from 0. */
  vote: (id: number, choices: number[], options?: CallOptions) => Promise<Chirp>
  removeCard: Method<number>
  delete: Method<number>
}

export const chirpsApi = ({ json, act, remove, page }: Verbs): ChirpsApi => ({
  // Without a limit this route sends every chirp there is.
  list: (query, options) => page('/api/chirps', { ...query, limit: query?.limit ?? 50 }, options),
  timeline: (query, options) => page('/api/timeline', query, options),
  home: (query, options) => page('/api/home', query, options),
  marker: (options) => json('GET', '/api/home/marker', options),
  moveMarker: (last_read_id, options) =>
    act('PUT', '/api/home/marker', { ...options, body: { last_read_id } }),
  mentions: (query, options) => page('/api/mentions', query, options),
  search: (query, options) => page('/api/search', query, options),
  replies: (id, query, options) => page(`/api/chirps/${id}/replies`, query, options),
  thread: (id, query, options) => json('GET', `/api/chirps/${id}/thread`, { ...options, query }),
  getMany: (ids, options) =>
    json('GET', '/api/chirps/by-id', { ...options, query: { ids: ids.join() } }),
  history: (id, options) => json('GET', `/api/chirps/${id}/history`, options),
  likes: (id, query, options) => page(`/api/chirps/${id}/likes`, query, options),
  reposts: (id, query, options) => page(`/api/chirps/${id}/reposts`, query, options),
  tags: (q, options) => json('GET', '/api/tags', { ...options, query: { q } }),
  get: (id, options) => json('GET', `/api/chirps/${id}`, options),
  post(body, { idempotencyKey = newIdempotencyKey(), ...options } = {}) {
    const headers = { 'idempotency-key': idempotencyKey }
    return json('POST', '/api/chirps', { ...options, body, headers })
  },
  edit: (id, body, options) => json('PUT', `/api/chirps/${id}`, { ...options, body }),
  vote: (id, choices, options) =>
    json('PUT', `/api/chirps/${id}/vote`, { ...options, body: { choices } }),
  removeCard: (id, options) => act('DELETE', `/api/chirps/${id}/card`, options),
  delete: (id, options) => remove(`/api/chirps/${id}`, options),
  ...toggles(act, '/api/chirps', TOGGLES),
})
