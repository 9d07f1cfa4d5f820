import type { Config } from '../../../config.js'

/** For HTML. `apiOrigin` is where its scripts may also connect. */
export function pageHeaders(apiOrigin?: string): Record<string, string> {
  return {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': [
      "default-src 'self'",
      `connect-src 'self'${apiOrigin ? ` ${apiOrigin}` : ''}`,
      // The gallery shows images from anywhere.
      "img-src 'self' data: blob: http: https:",
      // A video is played from a blob to take its still, and to show a moderator.
      `media-src 'self' blob:${apiOrigin ? ` ${apiOrigin}` : ''}`,
      "object-src 'none'",
      "base-uri 'none'",
      "form-action 'self'",
      "frame-ancestors 'none'",
    ].join('; '),
    'x-frame-options': 'DENY',
    'referrer-policy': 'same-origin',
  }
}

/** On every reply. They suit data, which loads nothing and may depend on who asks; a page or a file replaces them. */
export const securityHeaders = ({ domain }: Config): Record<string, string> => ({
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'cache-control': 'private, no-cache',
  'x-content-type-options': 'nosniff',
  ...(domain && { 'strict-transport-security': 'max-age=31536000' }),
})
