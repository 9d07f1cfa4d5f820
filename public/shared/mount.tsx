import { render, type VNode } from 'preact'
import { LocationProvider } from 'preact-iso'
import './styles/index.css'

/** Replaces the page's placeholder with `site`, which takes over the links under `scope`. */
export function mount(site: VNode, scope: string): void {
  const root = document.getElementById('root') ?? document.body
  root.replaceChildren()
  render(<LocationProvider scope={scope}>{site}</LocationProvider>, root)
}
