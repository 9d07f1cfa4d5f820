import type { Site } from '../../model/site.js'
import { brand } from '../shared/page.js'
import { Store, useStore } from '../shared/store.js'

export const site = new Store<Site | undefined>(undefined)

site.subscribe((settings) => settings && (brand.value = settings))

/** The server's settings, which are loaded before any page is shown. */
export function useSite(): Site {
  const settings = useStore(site)
  if (!settings) throw new Error('A page was rendered before the site’s settings came')
  return settings
}
