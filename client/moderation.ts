import type {
  Announcing,
  Case,
  Removal,
  ReportsQuery,
  ReportStatus,
  Suspended,
  Suspension,
} from '../model/moderation.js'
import type { CallOptions } from './retrying-fetch.js'
import type { Transport } from './transport.js'
import { toggles, type Getter, type Lister, type Method, type Verbs } from './verbs.js'

type WithTerms<Terms> = (id: number, options?: CallOptions & Terms) => Promise<void>

/** What both the operator and moderators can do. */
export interface ModerationApi {
  cases: Lister<Case, ReportsQuery>
  /** Takes the id of a picture in one of a case's reports. */
  evidence: Method<number, Blob>
  /** Takes the id of a case, or of any report in it. */
  setStatus: (id: number, status: ReportStatus, options?: CallOptions) => Promise<void>
  removeChirp: WithTerms<Removal>
  removeImage: WithTerms<Removal>
  removeAvatar: WithTerms<Removal>
  suspend: (id: number, terms?: Suspension, options?: CallOptions) => Promise<void>
  restore: Method<number>
  /** These take a chirp's id. */
  announce: WithTerms<Announcing>
  unannounce: Method<number>
  lock: Method<number>
  unlock: Method<number>
}

export const moderationApi = (
  { act, remove, page }: Verbs,
  open: Transport['open'],
  base: string,
): ModerationApi => ({
  cases: (query, options) => page(`${base}/cases`, query, options),
  evidence: async (id, options = {}) => (await open(`${base}/evidence/${id}`, options)).blob(),
  setStatus: (id, status, options) =>
    act('PUT', `${base}/reports/${id}`, { ...options, body: { status } }),
  removeChirp: (id, { reason, ...options } = {}) =>
    remove(`${base}/chirps/${id}`, { ...options, body: { reason } }),
  removeImage: (id, { reason, ...options } = {}) =>
    remove(`${base}/images/${id}`, { ...options, body: { reason } }),
  removeAvatar: (id, { reason, ...options } = {}) =>
    act('DELETE', `${base}/users/${id}/avatar`, { ...options, body: { reason } }),
  suspend: (id, body, options) =>
    act('PUT', `${base}/users/${id}/suspension`, { ...options, body }),
  restore: (id, options) => act('DELETE', `${base}/users/${id}/suspension`, options),
  ...toggles(act, `${base}/chirps`, ['lock']),
  announce: (id, { mail, ...options } = {}) =>
    act('PUT', `${base}/announcement/${id}`, { ...options, body: { mail } }),
  unannounce: (id, options) => act('DELETE', `${base}/announcement/${id}`, options),
})

export interface ModeratorApi extends ModerationApi {
  open: Getter<{ count: number }>
  suspended: Lister<Suspended>
}

export const moderatorApi = (verbs: Verbs, open: Transport['open']): ModeratorApi => ({
  ...moderationApi(verbs, open, '/api/moderation'),
  open: (options) => verbs.json('GET', '/api/moderation/open', options),
  suspended: (query, options) => verbs.page('/api/moderation/suspended', query, options),
})
