import { createContext } from 'preact'
import { useContext } from 'preact/hooks'
import type { Site } from '../../model/site.js'

export const SiteContext = createContext<Site | undefined>(undefined)

/** The server's settings, which are loaded before any page is shown. */
export function useSite(): Site {
  const site = useContext(SiteContext)
  if (!site) throw new Error('A page was rendered outside SiteContext')
  return site
}
