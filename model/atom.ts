import { summaryOf } from './chirp-summary.js'
import type { Chirp } from './chirps.js'
import { escapeMarkup as escape } from './markup.js'
import { contentTypeOf, type Media } from './media.js'
import type { User } from './users.js'

/** Everything is of type `text`. Feed libraries mark content as HTML, which a chirp is not. */
export function atomFeed(
  author: User,
  chirps: Chirp[],
  origins: { api: string; site: string },
  siteName: string,
): string {
  const [api, site] = [escape(origins.api), escape(origins.site)]
  const name = escape(author.display_name || author.handle)
  const self = `${api}/api/users/${author.id}/feed.atom`
  const enclosure = ({ url, alt_text }: Media): string => `
    <link rel="enclosure" type="${contentTypeOf(url)}" href="${api}${url}" title="${escape(alt_text)}"/>`
  const entries = chirps.map(
    ({ id, body, warning, media = [], created_at, updated_at }) => `
  <entry>
    <id>${site}/app/chirps/${id}</id>
    <link href="${site}/app/chirps/${id}"/>
    <title type="text">${escape(summaryOf({ body, warning, media }))}</title>
    <published>${created_at}</published>
    <updated>${updated_at}</updated>
    <content type="text">${escape(body)}</content>${media.map(enclosure).join('')}
  </entry>`,
  )
  return `<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
  <id>${self}</id>
  <link rel="self" href="${self}"/>
  <link href="${site}/app/users/${author.handle}"/>
  <title type="text">${name} on ${escape(siteName)}</title>
  <subtitle type="text">${escape(author.bio)}</subtitle>
  <author><name>${name}</name></author>
  <updated>${[author, ...chirps]
    .map((it) => it.updated_at)
    .sort()
    .at(-1)}</updated>${entries.join('')}
</feed>
`
}
