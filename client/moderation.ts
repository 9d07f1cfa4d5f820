import type { CallOptions } from './retrying-fetch.js'
import type { Call } from './transport.js'
import { ONCE, type Verbs } from './verbs.js'

/** What both the operator and moderators can do, each under a path of their own. */
export const moderationApi = (
  { plain, withInput, withField, withOption, paged }: Verbs,
  open: (path: string, call: Call) => Promise<Response>,
  base: '/api/moderation' | '/admin/api',
) => ({
  cases: paged(`GET ${base}/cases`),
  /** Takes the id of a picture in one of a case's reports. */
  evidence: async (id: number, options: CallOptions = {}) =>
    (await open(`${base}/evidence/${id}`, options)).blob(),
  /** Takes the id of a case, or of any report in it. */
  setStatus: withField(`PUT ${base}/reports/:id`, 'status'),
  removeChirp: withOption(`DELETE ${base}/chirps/:id`, 'reason', ONCE),
  removeImage: withOption(`DELETE ${base}/images/:id`, 'reason', ONCE),
  removeAvatar: withOption(`DELETE ${base}/users/:id/avatar`, 'reason'),
  suspend: withInput(`PUT ${base}/users/:id/suspension`),
  restore: plain(`DELETE ${base}/users/:id/suspension`),
  /** These four take a chirp's id. */
  lock: plain(`PUT ${base}/chirps/:id/lock`),
  unlock: plain(`DELETE ${base}/chirps/:id/lock`),
  announce: withOption(`PUT ${base}/announcement/:id`, 'mail'),
  unannounce: plain(`DELETE ${base}/announcement/:id`),
  mailReach: plain(`GET ${base}/announcement`),
})
export type ModerationApi = ReturnType<typeof moderationApi>
