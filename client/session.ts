import { ApiError, unlessLoggedOut } from './errors.js'
import { unlessAborted } from './waiting.js'

/** What a client needs in order to act as a member. It can be stored and passed to a new client. */
export interface Credentials {
  /** An access token or an API token. */
  token: string
  refreshToken?: string
  /** When `token` expires, by this machine's clock, in Unix milliseconds. */
  expiresAt?: number
}

export interface SessionSettings {
  credentials?: Credentials
  /** For browsers: the refresh token stays in an HttpOnly cookie, out of any script's reach. */
  cookie?: boolean
  /** Called on each login and renewal, and with `undefined` once there is no session. */
  onCredentials?: (credentials: Credentials | undefined) => void
  /** Called when the server turns out to have ended the session. Not called by `logout`. */
  onSessionEnd?: () => void
}

/** Public routes take an expired token for a stranger's, so waiting for a 401 is not enough. */
const RENEW_AHEAD = 60_000

/** Holds a member's tokens, and renews the access token once however many calls need it. */
export class SessionKeeper {
  credentials: Credentials | undefined
  private renewal: Promise<void> | undefined
  /** Counts logins and logouts, so that a renewal which one of them overtook is discarded. */
  private epoch = 0

  constructor(
    private readonly settings: SessionSettings,
    private readonly refresh: (refreshToken: string | undefined) => Promise<string>,
    private readonly now: () => number,
  ) {
    this.credentials = settings.credentials
  }

  begin(token: string, refreshToken: string | undefined): void {
    this.replace(this.timed(token, refreshToken))
  }

  forget(): void {
    this.replace(undefined)
  }

  /** Runs `call` with a live token, and once more with a new one if the server rejects that. */
  async authorize<T>(
    call: (authorization: string | undefined) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    const due = this.renewable && (this.credentials?.expiresAt ?? 0) - RENEW_AHEAD <= this.now()
    if (due || this.renewal) await this.renew(signal)
    const { credentials: used, epoch } = this
    try {
      return await call(bearer(used?.token))
    } catch (error) {
      if (!(error instanceof ApiError && error.code === 'invalid_token')) throw error
      if (this.renewable && this.credentials === used) await this.renew(signal)
      if (this.epoch !== epoch || this.credentials === used) throw error
      return call(bearer(this.credentials?.token))
    }
  }

  renew(signal?: AbortSignal): Promise<void> {
    // No caller's signal reaches the request: the others are waiting for it too.
    this.renewal ??= this.exchange().finally(() => (this.renewal = undefined))
    return unlessAborted(this.renewal, signal)
  }

  private get renewable(): boolean {
    return Boolean(this.credentials && (this.credentials.refreshToken ?? this.settings.cookie))
  }

  private async exchange(): Promise<void> {
    const { credentials: old, epoch } = this
    const token = await this.refresh(old?.refreshToken).catch(unlessLoggedOut)
    if (this.epoch !== epoch) return
    // Another tab may have logged in as someone else, which changes the cookie under this one.
    const member = old && claims(old.token).sub
    if (token && (member === undefined || member === claims(token).sub)) {
      this.credentials = this.timed(token, old?.refreshToken)
      this.settings.onCredentials?.(this.credentials)
    } else if (old) {
      this.forget()
      this.settings.onSessionEnd?.()
    }
  }

  private replace(credentials: Credentials | undefined): void {
    this.epoch++
    this.credentials = credentials
    this.settings.onCredentials?.(credentials)
  }

  /** Goes by the token's lifetime, not its expiry date: the two clocks need not agree. */
  private timed(token: string, refreshToken: string | undefined): Credentials {
    const { iat = 0, exp = iat } = claims(token)
    return { token, refreshToken, expiresAt: this.now() + (exp - iat) * 1000 }
  }
}

export function bearer(token: string | undefined): string | undefined {
  return token && `Bearer ${token}`
}

function claims(token: string): { sub?: string; iat?: number; exp?: number } {
  try {
    const payload = token.split('.')[1] ?? ''
    return { ...(JSON.parse(atob(payload.replaceAll('-', '+').replaceAll('_', '/'))) as object) }
  } catch {
    return {}
  }
}
