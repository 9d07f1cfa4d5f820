import longIds from './long-ids.js'
import streaming from './streaming.js'

/** What Mastodon’s API needs besides its routes. */
export default [streaming, longIds]
