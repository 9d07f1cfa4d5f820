import { render, type VNode } from 'preact'
import { followHistory } from './history.js'
import './text-size.js'
import './styles/index.css'

/** The key code of a press that an input method has taken. */
const INPUT_METHOD = 229

/** The Enter that confirms a word must not also send or move on, so no handler hears of it. */
function leaveToInputMethod(event: KeyboardEvent) {
  // Safari ends the composition first, and then only the key code tells.
  if (event.isComposing || event.keyCode === INPUT_METHOD) event.stopPropagation()
}

/** Replaces the page's placeholder with `site`, which takes over the links under `scope`. */
export function mount(site: VNode, scope: string): void {
  const root = document.getElementById('root') ?? document.body
  root.replaceChildren()
  followHistory(scope)
  addEventListener('keydown', leaveToInputMethod, { capture: true })
  render(site, root)
}
