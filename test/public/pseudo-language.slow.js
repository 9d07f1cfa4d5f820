import t from '#support/tap.js'
import { inBrowser } from '#support/browser.js'
import { walkEveryPage } from './every-page.js'

t.test(
  'no page has stray English, or breaks with large text on a phone',
  { ...inBrowser, timeout: 290_000 },
  (t) => walkEveryPage(t, 'en-XA'),
)
