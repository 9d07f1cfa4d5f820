// Each language has its own copy of the app, which the server picks by a cookie. A change of language is a reload.
import { signal } from '@preact/signals'
import { LANGUAGE_COOKIE, LANGUAGES } from '../../../model/words.js'
import { moves } from '../../shared/history.js'
import { inTab } from '../../shared/storage.js'
import { language } from '../../shared/words.js'

const YEAR_SECONDS = 365 * 86_400
/** Holds the choice for which this tab last reloaded, until a page has come in it. */
const TRIED_KEY = 'chirpy.language-tried'

/** Empty, which leaves it to the browser, unless it is one of ours. */
export const offered = (tag?: string | null): string => (tag && tag in LANGUAGES ? tag : '')

export const loadedWith = offered(
  new RegExp(`(?:^| )${LANGUAGE_COOKIE}=([^;]*)`).exec(document.cookie)?.[1],
)

/** While this is set, no page is shown. */
export const isReloading = signal(false)

/** The choice that this page does not meet, if there is one. */
let unmet: string | undefined

/** Sets the cookie anew each time, since Safari keeps a script's for only a week. */
export function followChoice(choice: string | null | undefined): void {
  const tag = offered(choice)
  document.cookie = `${LANGUAGE_COOKIE}=${tag}; path=/; samesite=lax; max-age=${tag ? YEAR_SECONDS : 0}`
  // Chromium sets it in the background, where a reload could overtake it, but a read waits for that.
  void document.cookie
  const isMet = tag ? tag === language : !loadedWith
  unmet = isMet ? undefined : tag
  if (isMet) inTab.forget(TRIED_KEY)
}

/** Once for each choice, since a proxy may drop the cookie. Gives whether the page is going. */
export function reloadIfDue(): boolean {
  const hasTried = () => inTab.recall(TRIED_KEY) === unmet
  if (unmet === undefined || !navigator.onLine || hasTried()) return false
  inTab.remember(TRIED_KEY, unmet)
  // With no storage, nothing would end a loop.
  if (!hasTried()) return false
  location.reload()
  return true
}

// Drafts outlast a reload, but what is in any other form does not. So that waits for a move between pages.
let hasTyped = false
addEventListener('input', () => (hasTyped = true))
export const reloadUnlessTyping = (): boolean => !hasTyped && reloadIfDue()
moves.subscribe(() => {
  hasTyped = false
  reloadIfDue()
})
