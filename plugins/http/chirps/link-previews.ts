import type { FastifyInstance, FastifyRequest } from 'fastify'
import { Value } from 'typebox/value'
import { findChirp } from '../../../db/queries/chirps/reading.js'
import { ID_TEXT } from '../../../model/bounds.js'
import { summaryOf } from '../../../model/chirp-summary.js'
import { Chirp } from '../../../model/chirps.js'
import { escapeMarkup } from '../../../model/markup.js'
import { STRANGER } from '../../../model/viewer.js'
import { siteLanguage, wordsIn } from '../requests/languages.js'
import { findOrigins } from '../requests/origins.js'

const PATIENCE_MS = 500
const MAX_FETCHES = 4
const READING = {
  method: 'GET',
  url: '/api/chirps/:id',
  access: 'anyone',
  workload: 'database',
} as const
let fetches = 0

/** The static role has no database, so it asks the API as any reader would. */
async function fetchChirp(origin: string | undefined, id: number): Promise<Chirp | undefined> {
  if (!origin || fetches >= MAX_FETCHES) return undefined
  fetches++
  try {
    const signal = AbortSignal.timeout(PATIENCE_MS)
    const chirp: unknown = await (await fetch(`${origin}/api/chirps/${id}`, { signal })).json()
    return Value.Check(Chirp, chirp) ? chirp : undefined
  } finally {
    fetches--
  }
}

/** The static role knows only what its environment says. */
export const siteName = (app: FastifyInstance): string =>
  app.config.role === 'static'
    ? (app.config.fixed.name ?? app.config.defaults.name)
    : app.site.settings.name

async function find(request: FastifyRequest, id: number): Promise<Chirp | undefined> {
  const { role, apiUrl, siteUrl } = request.server.config
  if (role === 'static') return fetchChirp(apiUrl ?? siteUrl, id)
  if (request.server.site.isMembersOnly) return undefined
  // Not `request.db`: the page may be sent first, which would cancel the query.
  const { db } = request.server.database
  return request.callAs(READING, () => findChirp(db, STRANGER, id))
}

/** A chirp's page, titled and tagged for link previews. If that cannot be done at once, the plain page. */
export async function withPreview(request: FastifyRequest, page: string): Promise<string> {
  const { id = '' } = request.params as { id?: string }
  if (!ID_TEXT.test(id)) return page
  const late = new Promise<void>((resolve) => setTimeout(resolve, PATIENCE_MS).unref())
  const chirp = await Promise.race([find(request, Number(id)).catch(() => undefined), late])
  if (!chirp) return page

  const { display_name, handle } = chirp.author
  const origins = findOrigins(request)
  const name = display_name ? `${display_name} (@${handle})` : `@${handle}`
  const text = summaryOf(chirp, wordsIn(siteLanguage(request.server))).replace(/\s+/g, ' ')
  const picture = !chirp.warning && chirp.media?.[0]
  const tags = Object.entries({
    type: 'article',
    site_name: siteName(request.server),
    title: name,
    description: text,
    ...(origins && {
      url: `${origins.site}/app/chirps/${id}`,
      image: picture
        ? origins.api + picture.preview_url
        : `${origins.site}/app/assets/icon-512.png`,
    }),
  }).map(([key, value]) => `<meta property="og:${key}" content="${escapeMarkup(value)}" />`)
  const title = `<title>${escapeMarkup(`${name}: “${text}” · ${siteName(request.server)}`)}</title>`
  const card = `<meta name="twitter:card" content="${picture ? 'summary_large_image' : 'summary'}" />`
  return page.replace('<title>Chirpy</title>', () => [title, ...tags, card].join('\n    '))
}
