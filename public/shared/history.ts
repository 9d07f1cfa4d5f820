// The browser's history. A dialog is an entry in it too, so that Back closes one.
import { signal } from '@preact/signals'
import { outdate } from './kept-queries.js'
import { notePlace, returnToPlace, saveVisits } from './visits.js'

interface HistoryState {
  /** Names this visit to a page. A dialog's entry has the key of the page below it. */
  key: string
  /** How many of this site's pages are behind it. */
  depth: number
  isDialog?: boolean
}

export interface Address {
  url: string
  /** With no last slash. */
  path: string
  query: Partial<Record<string, string>>
  key: string
}

const newState = (depth: number): HistoryState => ({
  key: Math.random().toString(36).slice(2),
  depth,
})

function currentState(): HistoryState {
  if (!(history.state as HistoryState | null)?.key) history.replaceState(newState(0), '')
  return history.state as HistoryState
}

const readAddress = (): Address => ({
  url: location.pathname + location.search,
  path: location.pathname.replace(/\/+$/, ''),
  query: Object.fromEntries(new URLSearchParams(location.search)),
  key: currentState().key,
})

export const address = signal(readAddress())
/** Counts the times that the reader has moved, by a link or by Back. */
export const moves = signal(0)

function arrive() {
  if (currentState().key === address.peek().key) return
  address.value = readAddress()
  returnToPlace(currentState().key)
}

/** `history.back()` ends later, and until then other steps wait here. */
let waiting: (() => void)[] | undefined
const inTurn = (step: () => void) => void (waiting ? waiting.push(step) : step())

/** Going to the page that is open begins it afresh. */
export function navigate(
  url: string,
  { replace, link }: { replace?: boolean; link?: HTMLAnchorElement } = {},
): void {
  inTurn(() => {
    const { key, depth, isDialog } = currentState()
    const isInPlace = replace || url === address.peek().url
    if (isDialog && isInPlace) {
      leaveDialogEntry()
      return navigate(url, { replace })
    }
    notePlace(key, link)
    const next = newState(isInPlace ? depth : depth + 1)
    history[isInPlace || isDialog ? 'replaceState' : 'pushState'](next, '', url)
    moves.value++
    arrive()
    if (isInPlace && !replace) outdate(['page'], true)
  })
}

/** For another site. A dialog that closed afterwards would call the departure off. */
export function leaveSite(url: string): void {
  leaveDialogEntry()
  inTurn(() => location.assign(url))
}

/** To `otherwise` if the page was opened from outside the site. */
export function goBack(otherwise: string): void {
  if (currentState().depth > 0) history.back()
  else navigate(otherwise)
}

export function enterDialogEntry(): void {
  inTurn(
    () => currentState().isDialog || history.pushState({ ...currentState(), isDialog: true }, ''),
  )
}

export function leaveDialogEntry(): void {
  inTurn(() => {
    if (!currentState().isDialog) return
    waiting = []
    history.back()
  })
}

function onTraversal() {
  const steps = waiting
  waiting = undefined
  if (currentState().key !== address.peek().key) notePlace(address.peek().key)
  if (!steps) moves.value++
  arrive()
  // Forward has led to a dialog that is no longer open.
  leaveDialogEntry()
  steps?.forEach(inTurn)
}

/** Takes over the links to addresses under `scope`. */
export function followHistory(scope: string): void {
  history.scrollRestoration = 'manual'
  addEventListener('popstate', onTraversal)
  addEventListener('click', (event) => {
    const link = (event.target as Element).closest('a')
    const isPlain = !(event.ctrlKey || event.metaKey || event.altKey || event.shiftKey)
    if (!link?.getAttribute('href')?.startsWith(scope) || link.target || !isPlain) return
    event.preventDefault()
    navigate(link.pathname + link.search, { link })
  })
  addEventListener('pagehide', () => (notePlace(address.peek().key), saveVisits()))
  // A phone may discard a hidden page without another word.
  document.addEventListener('visibilitychange', () => document.hidden && saveVisits())
  returnToPlace(currentState().key)
  leaveDialogEntry()
}
