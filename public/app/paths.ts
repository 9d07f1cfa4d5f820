export const chirpPath = (id: number): string => `/app/chirps/${id}`

export const profilePath = (handle: string): string => `/app/users/${encodeURIComponent(handle)}`

export const searchPath = (q: string): string => `/app/search?${new URLSearchParams({ q })}`

/** The login page, which then returns to `next`. */
export const loginPath = (next: string): string => `/app/login?${new URLSearchParams({ next })}`
