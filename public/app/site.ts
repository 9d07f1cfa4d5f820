import { effect, signal, untracked } from '@preact/signals'
import type { Site } from '../../model/site.js'
import type { User } from '../../model/users.js'
import { brand } from '../shared/page.js'
import { frameQuery } from '../shared/kept-queries.js'
import type { Query } from '../shared/query.js'
import { onDevice } from '../shared/storage.js'
import { isOffline } from './device/network.js'
import { api, LAST_SEEN_KEY, member, resume, resumeOffline } from './session.js'

/** It outlasts a login, after which it is asked for again. */
export const settings = signal<Site>()

/** What the app starts with: the session, and the site as that reader is told of it. */
export const siteQuery = (): Query<Site> =>
  frameQuery(
    'site',
    async (reading) => {
      const [found] = await Promise.all([api.site(reading), resume()])
      return (settings.value = brand.value = found)
    },
    ['site'],
  )

/** The server's settings, which are loaded before any page is shown. */
export function site(): Site {
  if (!settings.value) throw new Error('A page was rendered before the site’s settings came')
  return settings.value
}

effect(() => {
  const [site, account] = [settings.value, member.value]
  if (site && account) return onDevice.remember(LAST_SEEN_KEY, { site, account })
  const last =
    !site && isOffline.value && onDevice.recall<{ site: Site; account: User }>(LAST_SEEN_KEY)
  if (!last) return
  untracked(() => resumeOffline(last.account))
  settings.value = brand.value = last.site
})
