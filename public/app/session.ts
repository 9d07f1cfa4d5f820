import { createClient, type Site, type User } from '../../client/index.js'
import { patiently, toast } from '../shared/notices.js'
import { apiOrigin } from '../shared/origin.js'
import { refreshes } from '../shared/resource.js'
import { Store } from '../shared/store.js'
import { forgetVisits } from '../shared/visits.js'
import { fetchWithProgress } from './pictures/progress.js'
import { site } from './site.js'
import { forgetAll, recall, remember } from './storage.js'

/** No script can see the cookie, so this says whether there may be a session to resume. */
const MEMBER_KEY = 'chirpy.member'

export const member = new Store<User | undefined>(undefined)

export const api = createClient({
  ...patiently,
  baseUrl: apiOrigin,
  cookie: true,
  fetch: fetchWithProgress,
  onSessionEnd() {
    becomeMember(undefined)
    toast('Your session has ended. Log in again to carry on.')
  },
})

export function becomeMember(user: User | undefined): void {
  remember('localStorage', MEMBER_KEY, user?.id)
  forgetVisits()
  member.value = user
}

/** Nobody asked for this call, so it fails quietly. */
export function refreshSite(): void {
  api.site({ attempts: 1 }).then(
    (settings) => (site.value = settings),
    () => undefined,
  )
}

export async function start(): Promise<Site> {
  const resumed = recall('localStorage', MEMBER_KEY) ? api.resume().then(becomeMember) : undefined
  const [settings] = await Promise.all([api.site(), resumed])
  return (site.value = settings)
}

export async function logIn(email: string, password: string, code?: string): Promise<void> {
  becomeMember(await api.login({ email, password, code }))
}

/** Drafts go too, which they do not when a session merely ends. */
function leave() {
  forgetAll('sessionStorage')
  becomeMember(undefined)
}

export async function logOut(): Promise<void> {
  await api.logout()
  leave()
}

export async function deleteAccount(password: string | undefined): Promise<void> {
  await api.me.delete(password)
  leave()
}

// A members-only site tells a member more than it does a stranger.
member.subscribe(() => site.value?.visibility === 'members' && refreshSite())
refreshes.subscribe(refreshSite)
document.addEventListener('visibilitychange', () => document.hidden || refreshSite())

// Tabs share the cookie, so when one logs in or out the others start again. Drafts survive that.
addEventListener('storage', ({ key }) => {
  if (key === MEMBER_KEY) location.reload()
})
