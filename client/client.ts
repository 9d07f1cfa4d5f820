import type { LinkLogin, SsoProof, SsoReturn } from '../model/security.js'
import type { StreamEvent, UnreadEvent, UpdateEvent } from '../model/stream.js'
import type { LoggedIn, Login } from '../model/users.js'
import { unlessLoggedOut } from './errors.js'
import * as subjects from './member.js'
import { moderationApi } from './moderation.js'
import type { CallOptions } from './retrying-fetch.js'
import { bearer, SessionKeeper, type SessionSettings } from './session.js'
import { followStream, type StreamOptions } from './stream.js'
import { createTransport, type Call, type TransportSettings } from './transport.js'
import { createVerbs, ONCE } from './verbs.js'
import { systemClock } from './waiting.js'

export type ClientSettings = TransportSettings & SessionSettings

interface Streaming {
  (
    options: StreamOptions & { extras: { updates: true } },
  ): AsyncGenerator<UpdateEvent | UnreadEvent, void>
  (options?: StreamOptions): AsyncGenerator<StreamEvent, void>
}

/** A client for visitors and members. */
export function createClient(settings: ClientSettings = {}) {
  const { cookie, clock = systemClock, onRetry } = settings
  const transport = createTransport(settings)
  const stranger = createVerbs(transport.send)
  const withCookie: Call = cookie ? { credentials: 'include' } : {}
  const asSession = (refreshToken: string | undefined): Call => ({
    ...withCookie,
    authorization: bearer(refreshToken),
    repeatable: true,
  })

  const refresh = async (refreshToken: string | undefined) =>
    (await stranger.plain('POST /api/refresh', asSession(refreshToken))()).token
  const session = new SessionKeeper(settings, refresh, clock.now)

  const authorized = <T>(call: Call | undefined, run: (call: Call) => Promise<T>) =>
    session.authorize(
      (authorization) => run({ ...call, ...withCookie, authorization }),
      call?.signal,
    )
  const member = createVerbs((method, path, call) =>
    authorized(call, (it) => transport.send(method, path, it)),
  )
  const open = (path: string, call?: Call) => authorized(call, (it) => transport.open(path, it))
  const me = subjects.accountApi(member, () => session.forget())

  const asLogin = { ...withCookie, ...ONCE }
  const logIn = stranger.withInput('POST /api/login', asLogin)
  const logInByLink = stranger.withInput('PUT /api/login-links', asLogin)
  function begin(user: LoggedIn): LoggedIn {
    session.begin(user.token, user.refresh_token)
    return user
  }

  return {
    /** Resolves if the server is ready for requests. */
    health: async (options?: CallOptions) =>
      void (await stranger.text('GET /api/healthz')(options)),
    site: member.plain('GET /api/site'),
    /** For a new site, with the token of the link that it printed. */
    setUp: stranger.withInput('POST /api/setup'),
    /** Creates an account, without logging in to it. */
    signUp: stranger.withInput('POST /api/users'),
    login: (login: Omit<Login, 'cookie'>, options?: CallOptions) =>
      logIn({ ...login, cookie }, options).then(begin),
    loginByLink: (login: Omit<LinkLogin, 'cookie'>, options?: CallOptions) =>
      logInByLink({ ...login, cookie }, options).then(begin),
    /** For browsers: logs in with what the provider came back with, after `security.beginSignOn`. */
    finishSignOn: (body: SsoReturn, options?: CallOptions) =>
      stranger.withInput('PUT /api/sso', asLogin)(body, options).then(begin),
    /** After that has thrown `proof_required`: links an account that was here already, and logs in. */
    linkSignOn: (body: SsoProof, options?: CallOptions) =>
      stranger.withInput('POST /api/sso/link', asLogin)(body, options).then(begin),

    /** Takes up the session of the cookie or of `credentials`. Undefined if there is none. */
    async resume(options?: CallOptions) {
      if (cookie && !session.credentials) await session.renew(options?.signal)
      return session.credentials && me.get(options).catch(unlessLoggedOut)
    },

    /** Ends the session. If the server cannot be told, this throws and the session is kept. */
    async logout(options?: CallOptions) {
      const refreshToken = session.credentials?.refreshToken
      const revoke = stranger.plain('POST /api/revoke', asSession(refreshToken))
      if (refreshToken ?? cookie) await revoke(options).catch(unlessLoggedOut)
      session.forget()
    },

    me: {
      ...me,
      /** All of the account's data, as a zip: the caller reads the reply's body. */
      openExport: (options?: CallOptions) => open('/api/me/export', options),
    },
    ...subjects.memberApi(member),
    moderation: {
      ...moderationApi(member, open, '/api/moderation'),
      open: member.plain('GET /api/moderation/open'),
      suspended: member.paged('GET /api/moderation/suspended'),
    },
    images: subjects.imagesApi(member),
    report: member.withInput('POST /api/reports'),
    stream: ((options?: StreamOptions) =>
      followStream((call) => open('/api/stream', call), clock, {
        onRetry,
        ...options,
      })) as Streaming,
  }
}
export type Client = ReturnType<typeof createClient>
