/** Empty when the API is on this page's own origin. */
export const apiOrigin =
  document.querySelector<HTMLMetaElement>('meta[name=chirpy-api]')?.content ?? ''
