import { render, type VNode } from 'preact'
import { followHistory } from './history.js'
import './styles/index.css'

/** Replaces the page's placeholder with `site`, which takes over the links under `scope`. */
export function mount(site: VNode, scope: string): void {
  const root = document.getElementById('root') ?? document.body
  root.replaceChildren()
  followHistory(scope)
  render(site, root)
}
