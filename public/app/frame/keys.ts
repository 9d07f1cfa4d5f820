import { whenLoaded } from '../../shared/dialog.js'
import { navigate } from '../../shared/history.js'
import { hasKeys } from './keys-switch.js'

const find = (selector: string, within: ParentNode | null | undefined = document) =>
  within?.querySelector<HTMLElement>(selector)
const current = () => document.activeElement?.closest('[data-chirp]')
const press = (selector: string) => () => find(selector, current() ?? null)?.click()

/** From the chirp that has the focus, if that is on the screen. Otherwise to the first that is. */
function move(step: number) {
  const rows = [...document.querySelectorAll<HTMLElement>('.page [data-chirp]')]
  const isInView = (row: Element) => {
    const { top, bottom } = row.getBoundingClientRect()
    return bottom > 0 && top < innerHeight
  }
  const at = rows.findIndex((row) => row === current() && isInView(row))
  const next = at < 0 ? rows.find(isInView) : rows[at + step]
  next?.focus({ preventScroll: true })
  next?.scrollIntoView({ block: 'nearest' })
}

function search() {
  const box = find('main [type=search]')
  if (box) box.focus()
  else navigate('/app/search')
}

const open = press('header > a:last-child, footer > a.soft')
const withPalette = (name: 'openPalette' | 'listKeys') => () =>
  whenLoaded(import('./palette.js'), (it) => it[name]())

const ACTIONS: Partial<Record<string, () => unknown>> = {
  j: () => move(1),
  k: () => move(-1),
  o: open,
  r: () => (find('.messages') ? find('.composer textarea')?.focus() : press('.reply')()),
  l: press('.like'),
  c: () => find('.compose')?.click(),
  '/': search,
  '?': withPalette('listKeys'),
}

/** A layout in another script has no Latin letters, so its keys count as those in the same places on a US keyboard. */
function keyOf({ key, code, shiftKey }: KeyboardEvent): string {
  if (!/[^\p{ASCII}\p{sc=Latin}]/u.test(key)) return key
  if (code === 'Slash') return shiftKey ? '?' : '/'
  return shiftKey ? key : code.replace(/^Key/, '').toLowerCase()
}

function actionOf(key: string, { ctrlKey, metaKey, altKey, target }: KeyboardEvent) {
  if (ctrlKey || metaKey) return key === 'k' && !altKey && withPalette('openPalette')
  if (altKey || (target as Element).closest('input, textarea, select, dialog')) return false
  return key === 'Enter' && target === current() ? open : ACTIONS[key]
}

export function listenToKeys(): void {
  addEventListener('keydown', (event) => {
    const key = keyOf(event)
    const action = hasKeys.value && actionOf(key, event)
    if (!action) return
    event.preventDefault()
    // Only moving repeats while a key is held.
    if (!event.repeat || 'jk'.includes(key)) action()
  })
}
