import { address, navigate } from '../shared/history.js'

export const chirpPath = (id: number): string => `/app/chirps/${id}`

/** With an `id`, it leads to that member whatever their handle has become. */
export const profilePath = (handle: string, id?: number): string =>
  `/app/users/${encodeURIComponent(handle)}${id ? `?id=${id}` : ''}`

export const searchPath = (q: string): string => `/app/search?${new URLSearchParams({ q })}`

/** The login page, which then returns to `next`. */
export const loginPath = (next: string): string => `/app/login?${new URLSearchParams({ next })}`

export const goToLogIn = (): void => navigate(loginPath(address.value.url))

export const signUpPath = (next?: string): string =>
  next ? `/app/signup?${new URLSearchParams({ next })}` : '/app/signup'
