// Back returns the keyboard to the link that it left a page by.
import { focusHeading } from './page.js'
import { keptForVisit } from './visits.js'

const exit = () => keptForVisit('exit', () => ({ href: '', nth: -1 }))

const linksTo = (href: string) =>
  [...document.querySelectorAll<HTMLAnchorElement>('main a')].filter((link) => link.href === href)

function noteExit({ target }: Event) {
  const link = (target as Element).closest('a')
  if (link) Object.assign(exit(), { href: link.href, nth: linksTo(link.href).indexOf(link) })
}
addEventListener('click', noteExit, { capture: true })

export function focusPage(): void {
  const { href, nth } = exit()
  const link = linksTo(href)[nth]
  if (link) link.focus({ preventScroll: true })
  else focusHeading()
}
