import { hash } from 'node:crypto'
import type { FastifyReply } from 'fastify'
import { escapeMarkup } from '../../../model/markup.js'
import { phrase, type Phrase } from '../../../model/words.js'
import { directionOf, languageOf, wordsIn } from '../requests/languages.js'

/** These answer in their own format, whatever a program says that it accepts. */
const FOR_PROGRAMS = /^\/(api\/(?!docs)|admin\/(api\/|prometheus)|\.well-known\/|nodeinfo\/)/

// It loads nothing, since whatever it loaded might be refused too.
const STYLE =
  'html{color-scheme:light dark;background:Canvas;font:1.1rem/1.5 system-ui,sans-serif}' +
  'main{max-width:30rem;margin:18vh auto 0;padding:0 1rem;overflow-wrap:anywhere}'
const POLICY = `default-src 'none'; style-src 'sha256-${hash('sha256', STYLE, 'base64')}'; frame-ancestors 'none'`

const TITLES: Partial<Record<number, Phrase>> = {
  401: phrase('Log in to see this'),
  404: phrase('Not found'),
  429: phrase('Too many requests'),
  503: phrase('Back in a moment'),
}

/** For a browser that was opening a page: sets the headers of one that says `error`, and gives it. */
export function errorPage({ error }: { error: string }, reply: FastifyReply): string | undefined {
  const { method, headers, originalUrl } = reply.request
  if (method !== 'GET' || !headers.accept?.includes('text/html') || FOR_PROGRAMS.test(originalUrl))
    return undefined
  reply.type('text/html; charset=utf-8').header('content-security-policy', POLICY)
  const { statusCode } = reply
  const language = languageOf(reply.request)
  const t = wordsIn(language)
  const title = escapeMarkup(t(TITLES[statusCode] ?? phrase('That did not work')))
  const mayPass = statusCode === 401 || statusCode >= 429
  const [href, link] = mayPass ? ['', t('Try again')] : ['/', t('Go to the site')]
  return `<!doctype html>
<html lang="${language}" dir="${directionOf(language)}"><meta name="viewport" content="width=device-width"><title>${title}</title><style>${STYLE}</style>
<main><h1>${title}</h1><p>${escapeMarkup(error)}</p>
<p><a href="${href}">${escapeMarkup(link)}</a></p></main>
`
}
