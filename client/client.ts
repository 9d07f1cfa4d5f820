import type { NewReport } from '../model/moderation.js'
import type { LinkLogin, SsoReturn } from '../model/security.js'
import type { SetUp, SetUpDone } from '../model/settings.js'
import type { Site } from '../model/site.js'
import type { ExtraStreamEvent, StreamEvent, StreamQuery, UpdateEvent } from '../model/stream.js'
import type { AccessToken, LoggedIn, Login, SignUp, User } from '../model/users.js'
import { conversationsApi, groupsApi, type ConversationsApi, type GroupsApi } from './audiences.js'
import { chirpsApi, type ChirpsApi } from './chirps.js'
import { ApiError } from './errors.js'
import { mediaApi, type MediaApi } from './media.js'
import { moderatorApi, type ModeratorApi } from './moderation.js'
import {
  accountApi,
  hooksApi,
  imagesApi,
  notificationsApi,
  pushApi,
  usersApi,
  type AccountApi,
  type HooksApi,
  type ImagesApi,
  type NotificationsApi,
  type PushApi,
  type UsersApi,
} from './resources.js'
import { securityApi, type SecurityApi } from './security.js'
import { bearer, SessionKeeper, type SessionSettings } from './session.js'
import { followStream, type StreamOptions } from './stream.js'
import { createTransport, type Call, type TransportSettings } from './transport.js'
import { createVerbs, type Getter, type Method } from './verbs.js'
import { systemClock } from './waiting.js'

export type ClientSettings = TransportSettings & SessionSettings

export interface Client {
  /** Resolves if the server is ready for requests. */
  health: Getter<void>
  site: Getter<Site>
  /** For a new site, with the token of the link that it printed. */
  setUp: Method<SetUp, SetUpDone>
  /** Creates an account, without logging in to it. */
  signUp: Method<SignUp, User>
  login: Method<Omit<Login, 'cookie'>, LoggedIn>
  loginByLink: Method<Omit<LinkLogin, 'cookie'>, LoggedIn>
  /** For browsers: logs in with what the provider came back with, after `security.beginSignOn`. */
  finishSignOn: Method<SsoReturn, LoggedIn>
  /** Takes up the session of the cookie or of `credentials`. Undefined if there is none. */
  resume: Getter<User | undefined>
  /** Ends the session. If the server cannot be told, this throws and the session is kept. */
  logout: Getter<void>
  me: AccountApi & {
    /** As `export`, for one too large to be a string: the caller reads the reply's body. */
    openExport: Getter<Response>
    /** The same as a zip, with the pictures as files. */
    openZipExport: Getter<Response>
  }
  security: SecurityApi
  moderation: ModeratorApi
  media: MediaApi
  chirps: ChirpsApi
  groups: GroupsApi
  conversations: ConversationsApi
  users: UsersApi
  notifications: NotificationsApi
  push: PushApi
  hooks: HooksApi
  images: ImagesApi
  report: Method<NewReport>
  stream: {
    (
      options: StreamOptions & { extras: StreamQuery & { updates: true } },
    ): AsyncGenerator<UpdateEvent | Extract<ExtraStreamEvent, { event: 'notifications' }>, void>
    (
      options: StreamOptions & { extras: StreamQuery },
    ): AsyncGenerator<StreamEvent | ExtraStreamEvent, void>
    (options?: StreamOptions): AsyncGenerator<StreamEvent, void>
  }
}

/** A client for visitors and members. */
export function createClient(settings: ClientSettings = {}): Client {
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
    (await stranger.json<AccessToken>('POST', '/api/refresh', asSession(refreshToken))).token
  const session = new SessionKeeper(settings, refresh, clock.now)

  const authorized = <T>(call: Call | undefined, run: (call: Call) => Promise<T>) =>
    session.authorize(
      (authorization) => run({ ...call, ...withCookie, authorization }),
      call?.signal,
    )
  const member = createVerbs((method, path, call) =>
    authorized(call, (it) => transport.send(method, path, it)),
  )
  const opener = (path: string) => (call?: Call) =>
    authorized(call, (it) => transport.open(path, it))
  const openStream = opener('/api/stream')
  const me = accountApi(member, () => session.forget())

  async function begin(method: string, path: string, body: object, options?: Call) {
    const call = { ...options, ...withCookie, body, repeatable: false }
    const user = await stranger.json<LoggedIn>(method, path, call)
    session.begin(user.token, user.refresh_token)
    return user
  }

  return {
    health: (options) => stranger.act('GET', '/api/healthz', options),
    site: (options) => member.json('GET', '/api/site', options),
    setUp: (body, options) => stranger.json('POST', '/api/setup', { ...options, body }),
    signUp: (body, options) => stranger.json('POST', '/api/users', { ...options, body }),

    login: (login, options) => begin('POST', '/api/login', { ...login, cookie }, options),
    loginByLink: (login, options) =>
      begin('PUT', '/api/login-links', { ...login, cookie }, options),
    finishSignOn: (body, options) => begin('PUT', '/api/sso', body, options),

    async resume(options) {
      if (cookie && !session.credentials) await session.renew(options?.signal)
      return session.credentials && me.get(options).catch(unlessLoggedOut)
    },

    async logout(options) {
      const refreshToken = session.credentials?.refreshToken
      if (refreshToken ?? cookie) {
        const call = { ...options, ...asSession(refreshToken) }
        await stranger.act('POST', '/api/revoke', call).catch(unlessLoggedOut)
      }
      session.forget()
    },

    me: {
      ...me,
      openExport: opener('/api/me/export'),
      openZipExport: opener('/api/me/export?format=zip'),
    },
    security: securityApi(member),
    moderation: moderatorApi(member, (path, call) => opener(path)(call)),
    media: mediaApi(member),
    chirps: chirpsApi(member),
    groups: groupsApi(member),
    conversations: conversationsApi(member),
    users: usersApi(member),
    notifications: notificationsApi(member),
    push: pushApi(member),
    hooks: hooksApi(member),
    images: imagesApi(member),
    report: (body, options) => member.act('POST', '/api/reports', { ...options, body }),
    stream: ((options?: StreamOptions) =>
      followStream(openStream, clock, { onRetry, ...options })) as Client['stream'],
  }
}

function unlessLoggedOut(error: unknown): undefined {
  if (error instanceof ApiError && error.status === 401) return undefined
  throw error
}
