import entryCache from './chirps/entry-cache.js'
import serverEvents from './chirps/server-events.js'
import pictureAddresses from './media/addresses.js'
import mediaFiles from './media/files.js'
import upgrades from './requests/upgrades.js'
import adminConsole from './site/console.js'
import openapi from './site/openapi.js'
import staticFiles from './site/static.js'

/** What is sent besides routes’ plain replies: cached entries, streams, files and pages. */
export default [
  pictureAddresses,
  entryCache,
  serverEvents,
  upgrades,
  mediaFiles,
  staticFiles,
  adminConsole,
  openapi,
]
