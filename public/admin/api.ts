import { createOperatorClient, type Settings } from '../../client/index.js'
import { patiently } from '../shared/notices.js'
import { pageQuery } from '../shared/kept-queries.js'
import type { Query } from '../shared/query.js'
import { inPageLanguage } from '../shared/words.js'

/** The browser adds the name and password that it asked for when the page loaded. */
export const operator = createOperatorClient({
  ...patiently,
  fetch: (url, init) => fetch(url, inPageLanguage(init)),
})

export const savedSettings = (): Query<Settings> => pageQuery('settings', operator.settings.get)

export const hasMail = (): boolean => !!savedSettings().data?.mail
