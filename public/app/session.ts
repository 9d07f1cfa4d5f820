import { batch, computed, signal } from '@preact/signals'
import { createClient, type LoggedIn, type User } from '../../client/index.js'
import { closeDialog } from '../shared/dialog.js'
import { hasStatus } from '../shared/failure.js'
import { patiently, toast } from '../shared/notices.js'
import { apiOrigin } from '../shared/origin.js'
import { forgetQueries, frameQuery } from '../shared/kept-queries.js'
import type { Query } from '../shared/query.js'
import { inTab, onDevice } from '../shared/storage.js'
import { TEXT_SIZE_KEY } from '../shared/text-size.js'
import { forgetVisits } from '../shared/visits.js'
import { t } from '../shared/words.js'
import { followChoice, isReloading, reloadIfDue, reloadUnlessTyping } from './device/language.js'
import { fetchOrGoOffline } from './device/network.js'
import { clearDevice } from './device/worker.js'
import { accountOf, emptyStore, keepPerson, patchMember } from './store/store.js'

/** No script can see the cookie, so this says whether there may be a session to resume. */
const MEMBER_KEY = 'chirpy.member'
/** Holds what the app needs in order to open with no network. */
export const LAST_SEEN_KEY = 'chirpy.last-seen'

export const memberId = signal<number>()
export const member = computed(() => (memberId.value ? accountOf(memberId.value) : undefined))
/** Counts the times that a member has chosen to leave, as against a session that merely ends. */
export const departures = signal(0)

export const api = createClient({
  ...patiently,
  baseUrl: apiOrigin,
  cookie: true,
  // A token that is due for renewal, so that no call goes as a stranger's after a start with no network.
  credentials: onDevice.recall(MEMBER_KEY) ? { token: '' } : undefined,
  fetch: fetchOrGoOffline,
  onSessionEnd() {
    if (!memberId.value) return
    becomeMember(undefined)
    toast(t('Your session has ended. Log in again to continue.'))
  },
})

function take(account: User | undefined) {
  onDevice.remember(MEMBER_KEY, account?.id)
  if (account) patchMember(account)
  else {
    onDevice.forget(LAST_SEEN_KEY)
    clearDevice()
  }
  // No page has been shown to this reader yet. One whose session has just ended is first told so.
  followChoice(account?.language)
  if (account) isReloading.value = reloadIfDue()
  memberId.value = account?.id
}

/** Nothing that was loaded for one reader is left for the next. */
export function becomeMember(user: LoggedIn | undefined): void {
  batch(() => {
    closeDialog()
    forgetQueries()
    forgetVisits()
    emptyStore()
    take(user && ({ ...user, token: undefined } as User))
  })
}

export const isResumed = signal(false)
/** Until the session is resumed, whose it was. */
export const expectedId = computed(() =>
  isResumed.value ? memberId.value : onDevice.recall<number>(MEMBER_KEY),
)
let resuming: Promise<unknown> | undefined

/** Takes up the cookie's session. Only a failure is tried again. */
export async function resume(): Promise<void> {
  if (!isResumed.peek() && onDevice.recall(MEMBER_KEY))
    await (resuming ??= api
      .resume()
      .then(take)
      .finally(() => (resuming = undefined)))
  if (!isResumed.peek() && !memberId.peek()) {
    followChoice(undefined)
    isReloading.value = reloadIfDue()
  }
  isResumed.value = true
}

// The choice may be changed on another device.
const chosenLanguage = computed(() => member.value?.language)
chosenLanguage.subscribe((choice) => {
  if (choice === undefined) return
  followChoice(choice)
  reloadUnlessTyping()
})

/** Goes by what was last known of the member, until the server can be asked. */
export function resumeOffline(account: User): void {
  if (onDevice.recall(MEMBER_KEY) !== account.id) return
  take(account)
  isResumed.value = true
}

/** Keeps the member's own record up to date, for as long as a component reads it. */
export const ownAccount = (id: number): Query<number> =>
  frameQuery('account', async (reading) => keepPerson(await api.me.get(reading), reading), [
    'account',
    `member:${id}`,
  ])

export async function logIn(email: string, password: string, code?: string): Promise<void> {
  becomeMember(await api.login({ email, password, code }))
}

function leaveTab() {
  departures.value++
  inTab.clear()
  becomeMember(undefined)
}

function leave() {
  // Whoever needs large text needs it to log in again.
  const size = onDevice.recall(TEXT_SIZE_KEY)
  onDevice.clear()
  onDevice.remember(TEXT_SIZE_KEY, size)
  leaveTab()
}

export async function logOut(): Promise<void> {
  await api.logout()
  leave()
  reloadIfDue()
}

/** False if the first answer was lost and the session then gone, which is nearly always because it worked. */
export async function deleteAccount(password: string | undefined): Promise<boolean> {
  let isRepeated = false
  const isSure = await api.me.delete(password, { onRetry: () => (isRepeated = true) }).then(
    () => true,
    (error: unknown) => {
      if (isRepeated && hasStatus(error, 401)) return false
      throw error
    },
  )
  leave()
  return isSure
}

// Tabs share the cookie, so when one logs in or out the others start again. Drafts survive all but a logout.
addEventListener('storage', ({ key }) => {
  if (key === null) leaveTab()
  if (key === null || key === MEMBER_KEY) location.reload()
})
