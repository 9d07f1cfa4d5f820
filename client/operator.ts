import type { PageQuery } from '../model/common.js'
import type { LimitRule, RuleSettings } from '../model/limits.js'
import type { Storage } from '../model/media.js'
import type * as moderation from '../model/moderation.js'
import type { Stats } from '../model/site.js'
import type { ManagedUser } from '../model/users.js'
import { imagesApi, type Getter, type ImagesApi, type Lister, type Method } from './resources.js'
import type { CallOptions } from './retrying-fetch.js'
import { createTransport, type TransportSettings } from './transport.js'
import { createVerbs } from './verbs.js'

export interface OperatorSettings extends TransportSettings {
  /** Leave out in a browser, which then sends the name and password that it has asked for. */
  credentials?: { name: string; password: string }
}

export interface OperatorClient {
  /** With `since`, only the samples after that Unix second. */
  stats: (query?: { since?: number }, options?: CallOptions) => Promise<Stats>
  prometheus: Getter<string>
  storage: Getter<Storage>
  resetVisits: Getter<void>
  /** Empties the database of a server run with `--debug`. */
  resetDatabase: Getter<void>
  limits: {
    list: Getter<LimitRule[]>
    set: (name: string, rule: RuleSettings, options?: CallOptions) => Promise<LimitRule>
    delete: Method<string>
  }
  users: {
    list: Lister<ManagedUser, PageQuery & { q?: string }>
    suspend: Method<number>
    unsuspend: Method<number>
    removeAvatar: Method<number>
    resetPassword: Method<number, moderation.NewPassword>
  }
  chirps: { delete: Method<number> }
  images: ImagesApi
  reports: {
    list: Lister<moderation.Report, PageQuery & { status?: moderation.ReportStatus }>
    setStatus: (id: number, status: moderation.ReportStatus, options?: CallOptions) => Promise<void>
  }
  signUp: { get: Getter<moderation.SignUpPolicy>; set: Method<moderation.SignUpPolicy> }
  invitations: {
    list: Lister<moderation.Invitation>
    create: Method<moderation.NewInvitation, moderation.Invitation>
    delete: Method<number>
  }
}

/** A client for the operator's routes. */
export function createOperatorClient(settings: OperatorSettings = {}): OperatorClient {
  const { send } = createTransport(settings)
  const authorization = settings.credentials && basic(settings.credentials)
  const verbs = createVerbs((method, path, call) => send(method, path, { ...call, authorization }))
  const { json, text, act, remove, page } = verbs
  const rulePath = (name: string) => `/admin/api/limits/${encodeURIComponent(name)}`

  return {
    stats: (query, options) => json('GET', '/admin/api/stats', { ...options, query }),
    prometheus: (options) => text('/admin/prometheus', options),
    storage: (options) => json('GET', '/admin/api/storage', options),
    resetVisits: (options) => act('POST', '/api/reset', options),
    resetDatabase: (options) => act('POST', '/admin/reset', options),
    limits: {
      list: (options) => json('GET', '/admin/api/limits', options),
      set: (name, body, options) => json('PUT', rulePath(name), { ...options, body }),
      delete: (name, options) => remove(rulePath(name), options),
    },
    users: {
      list: (query, options) => page('/admin/api/users', query, options),
      suspend: (id, options) => act('PUT', `/admin/api/users/${id}/suspension`, options),
      unsuspend: (id, options) => act('DELETE', `/admin/api/users/${id}/suspension`, options),
      removeAvatar: (id, options) => act('DELETE', `/admin/api/users/${id}/avatar`, options),
      resetPassword: (id, options) => json('POST', `/admin/api/users/${id}/password`, options),
    },
    chirps: { delete: (id, options) => remove(`/admin/api/chirps/${id}`, options) },
    images: {
      ...imagesApi(verbs),
      delete: (id, options) => remove(`/admin/api/images/${id}`, options),
    },
    reports: {
      list: (query, options) => page('/admin/api/reports', query, options),
      setStatus: (id, status, options) =>
        act('PUT', `/admin/api/reports/${id}`, { ...options, body: { status } }),
    },
    signUp: {
      get: (options) => json('GET', '/admin/api/signup', options),
      set: (body, options) => act('PUT', '/admin/api/signup', { ...options, body }),
    },
    invitations: {
      list: (query, options) => page('/admin/api/invitations', query, options),
      create: (body, options) => json('POST', '/admin/api/invitations', { ...options, body }),
      delete: (id, options) => remove(`/admin/api/invitations/${id}`, options),
    },
  }
}

function basic({ name, password }: { name: string; password: string }): string {
  // `btoa` takes bytes, and a password may be any text.
  return `Basic ${btoa(String.fromCharCode(...new TextEncoder().encode(`${name}:${password}`)))}`
}
