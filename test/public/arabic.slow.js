import t from '#support/tap.js'
import { inBrowser } from '#support/browser.js'
import { walkEveryPage } from './every-page.js'

t.test(
  'every page fits a phone in Arabic, with large text',
  { ...inBrowser, timeout: 290_000 },
  (t) => walkEveryPage(t, 'ar'),
)
