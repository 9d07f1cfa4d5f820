import { summaryOf } from './chirp-summary.js'
import type { Chirp } from './chirps.js'
import { chirpHtml, extrasOf } from './html.js'
import { escapeMarkup as escape } from './markup.js'
import { contentTypeOf, type Media } from './media.js'
import { isFormatted } from './rich-text.js'
import type { User } from './users.js'
import type { Wording } from './words.js'

/** An entry is of type `text`, unless its chirp has formatting or more to show. */
export function atomFeed(
  author: User,
  chirps: Chirp[],
  origins: { api: string; site: string },
  siteName: string,
  wording: Wording,
): string {
  const { t } = wording
  const [api, site] = [escape(origins.api), escape(origins.site)]
  const name = author.display_name || author.handle
  const self = `${api}/api/users/${author.id}/feed.atom`
  const enclosure = ({ url, alt_text }: Media): string => `
    <link rel="enclosure" type="${contentTypeOf(url)}" href="${api}${url}" title="${escape(alt_text)}"/>`
  const content = (chirp: Chirp): string =>
    isFormatted(chirp.body) || extrasOf(chirp, wording).length > 0
      ? `<content type="html">${escape(chirpHtml(chirp, origins.site, wording))}</content>`
      : `<content type="text">${escape(chirp.body)}</content>`
  const entries = chirps.map(
    (chirp) => `
  <entry>
    <id>${site}/app/chirps/${chirp.id}</id>
    <link href="${site}/app/chirps/${chirp.id}"/>
    <title type="text">${escape(summaryOf(chirp, t))}</title>
    <published>${chirp.created_at}</published>
    <updated>${chirp.updated_at}</updated>
    ${content(chirp)}${(chirp.media ?? []).map(enclosure).join('')}
  </entry>`,
  )
  return `<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
  <id>${self}</id>
  <link rel="self" href="${self}"/>
  <link href="${site}/app/users/${author.handle}"/>
  <title type="text">${escape(t('{name} on {site}', { name, site: siteName }))}</title>
  <subtitle type="text">${escape(author.bio)}</subtitle>
  <author><name>${escape(name)}</name></author>
  <updated>${[author, ...chirps]
    .map((it) => it.updated_at)
    .sort()
    .at(-1)}</updated>${entries.join('')}
</feed>
`
}
