import type { Chirp } from './chirps.js'
import type { User } from './users.js'

/** Characters that XML cannot hold in any form. */
const UNWRITABLE = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu

const escape = (text: string): string =>
  text.replace(UNWRITABLE, '\ufffd').replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`)

/** Everything is of type `text`. Feed libraries mark content as HTML, which a chirp is not. */
export function atomFeed(
  author: User,
  chirps: Chirp[],
  origins: { api: string; site: string },
): string {
  const [api, site] = [escape(origins.api), escape(origins.site)]
  const name = escape(author.display_name || author.handle)
  const self = `${api}/api/users/${author.id}/feed.atom`
  const entries = chirps.map(
    ({ id, body, created_at }) => `
  <entry>
    <id>${site}/app/chirps/${id}</id>
    <link href="${site}/app/chirps/${id}"/>
    <title type="text">${escape(body)}</title>
    <updated>${created_at}</updated>
    <content type="text">${escape(body)}</content>
  </entry>`,
  )
  return `<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
  <id>${self}</id>
  <link rel="self" href="${self}"/>
  <link href="${site}/app/users/${author.handle}"/>
  <title type="text">${name} on Chirpy</title>
  <subtitle type="text">${escape(author.bio)}</subtitle>
  <author><name>${name}</name></author>
  <updated>${[author.updated_at, chirps[0]?.created_at ?? ''].sort()[1]}</updated>${entries.join('')}
</feed>
`
}
