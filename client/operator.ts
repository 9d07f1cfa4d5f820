import type { ImportQuery } from '../model/invitations.js'
import { moderationApi } from './moderation.js'
import { imagesApi } from './member.js'
import type { CallOptions } from './retrying-fetch.js'
import { bearer } from './session.js'
import { createTransport, type Call, type TransportSettings } from './transport.js'
import { createVerbs, ONCE, REPEATABLE } from './verbs.js'

export interface OperatorSettings extends TransportSettings {
  /** Leave out in a browser, which then sends the name and password that it has asked for. */
  credentials?: { name: string; password: string }
  /** In their place, an administrator's access token. */
  token?: string
}

/** For what waits on another server, or reads a long list. */
const SLOW = { timeout: 60_000 }

const sending = (list: Blob | string, query?: ImportQuery): Call => ({
  ...SLOW,
  ...REPEATABLE,
  query,
  body: typeof list === 'string' ? new Blob([list]) : list,
})

/** A client for the operator's routes. */
export function createOperatorClient(settings: OperatorSettings = {}) {
  const transport = createTransport(settings)
  const authorization = settings.credentials ? basic(settings.credentials) : bearer(settings.token)
  const verbs = createVerbs((method, path, call) =>
    transport.send(method, path, { ...call, authorization }),
  )
  const { plain, withInput, withField, upload, paged, text } = verbs
  const open = (path: string, call?: Call) => transport.open(path, { ...call, authorization })
  const staff = moderationApi(verbs, open, '/admin/api')

  return {
    /** With `since`, only the samples after that Unix second. */
    stats: withInput('GET /admin/api/stats'),
    prometheus: text('GET /admin/prometheus'),
    overview: plain('GET /admin/api/overview'),
    site: {
      setLogo: (file: Blob, options?: CallOptions) =>
        upload('PUT /admin/api/site/logo')({ file }, options),
      removeLogo: plain('DELETE /admin/api/site/logo'),
    },
    settings: {
      get: plain('GET /admin/api/settings'),
      update: withInput('PUT /admin/api/settings'),
      /** Throws a 422 that has the real error. */
      test: withInput('POST /admin/api/settings/test', SLOW),
    },
    checks: plain('GET /admin/api/checks', SLOW),
    backUpNow: plain('POST /admin/api/backup'),
    /** Save its private key, and then set `backup_age_key` to its public one. */
    makeBackupKey: plain('POST /admin/api/backup/key'),
    /** Makes a restored copy the site. */
    goLive: plain('POST /admin/api/go-live'),
    /** The caller reads the reply's body, which is encrypted if the site has a key. */
    openBackup: (options?: CallOptions) => open('/admin/api/backup', options),
    testMail: withField('POST /admin/api/mail/test', 'email', SLOW),
    moderation: staff,
    announcements: plain('GET /admin/api/announcements'),
    /** The open ones. Newcomers join those that are a `default`. */
    groups: {
      list: paged('GET /admin/api/groups'),
      delete: plain('DELETE /admin/api/groups/:id', ONCE),
      default: plain('PUT /admin/api/groups/:id/default'),
      undefault: plain('DELETE /admin/api/groups/:id/default'),
    },
    log: paged('GET /admin/api/log'),
    resetVisits: plain('POST /api/reset'),
    /** Empties the database of a server run with `--debug`. */
    resetDatabase: plain('POST /admin/reset'),
    limits: {
      list: plain('GET /admin/api/limits'),
      set: withInput('PUT /admin/api/limits/:name'),
      delete: plain('DELETE /admin/api/limits/:name', ONCE),
    },
    users: {
      list: paged('GET /admin/api/users'),
      table: withInput('GET /admin/api/users/table'),
      /** Of all who match a filter. */
      ids: withInput('GET /admin/api/users/ids'),
      /** Does one thing to many, and says whom it skipped. */
      bulk: withInput('POST /admin/api/users/bulk', { timeout: 120_000, ...REPEATABLE }),
      /** Takes what `invitations.import` does, and changes nothing. */
      compare: (list: Blob | string, query?: ImportQuery, options?: CallOptions) =>
        plain('POST /admin/api/users/compare', sending(list, query))(options),
      csv: text('GET /admin/api/users.csv'),
      suspend: plain('PUT /admin/api/users/:id/suspension'),
      unsuspend: staff.restore,
      update: withInput('PUT /admin/api/users/:id'),
      delete: plain('DELETE /admin/api/users/:id', ONCE),
      resetLink: plain('POST /admin/api/users/:id/reset-link'),
      clearAuthenticator: plain('DELETE /admin/api/users/:id/authenticator'),
      resetPassword: plain('POST /admin/api/users/:id/password'),
    },
    chirps: { list: paged('GET /admin/api/chirps'), delete: staff.removeChirp },
    images: {
      ...imagesApi(verbs),
      list: paged('GET /admin/api/images'),
      delete: staff.removeImage,
    },
    invitations: {
      list: paged('GET /admin/api/invitations'),
      create: withInput('POST /admin/api/invitations'),
      /** Takes a spreadsheet, or text. A blob's type can name its encoding: `text/csv; charset=gbk`. */
      import: (list: Blob | string, query?: ImportQuery, options?: CallOptions) =>
        plain('POST /admin/api/invitations/import', sending(list, query))(options),
      remind: plain('POST /admin/api/invitations/remind'),
      csv: text('GET /admin/api/invitations.csv'),
      delete: plain('DELETE /admin/api/invitations/:id', ONCE),
    },
  }
}
export type OperatorClient = ReturnType<typeof createOperatorClient>

function basic({ name, password }: { name: string; password: string }): string {
  // `btoa` takes bytes, and a password may be any text.
  return `Basic ${btoa(String.fromCharCode(...new TextEncoder().encode(`${name}:${password}`)))}`
}
