import type { ComponentChildren, VNode } from 'preact'
import { useLocation } from 'preact-iso'
import { Logo } from './bird.js'
import { DialogOutlet } from './dialog.js'
import { Icon, type IconName } from './icon.js'
import { focusHeading } from './page.js'

export interface Destination {
  href: string
  label: string
  icon: IconName
}

interface ShellProps {
  home: string
  /** A word after the name, to tell one site from the other. */
  edition?: string
  destinations: Destination[]
  account?: ComponentChildren
  children: ComponentChildren
}

export function Shell({ home, edition, destinations, account, children }: ShellProps): VNode {
  const { path } = useLocation()
  return (
    <>
      <header class="rail">
        <button class="skip primary" onClick={focusHeading}>
          Skip to the page
        </button>
        <a class="brand" href={home}>
          <Logo /> Chirpy {edition && <small>{edition}</small>}
        </a>
        <nav aria-label="Main">
          {destinations.map(({ href, label, icon }) => (
            <a key={href} href={href} aria-current={isAt(path, href) ? 'page' : undefined}>
              <Icon name={icon} size={22} /> {label}
            </a>
          ))}
        </nav>
        {account}
      </header>
      <main>
        {children}
        <DialogOutlet />
      </main>
    </>
  )
}

export function Tabs({ label, tabs }: { label: string; tabs: Omit<Destination, 'icon'>[] }): VNode {
  const { url } = useLocation()
  return (
    <nav class="tabs row" aria-label={label}>
      {tabs.map((tab) => (
        <a key={tab.href} href={tab.href} aria-current={url === tab.href ? 'page' : undefined}>
          {tab.label}
        </a>
      ))}
    </nav>
  )
}

// The router's paths have no trailing slash.
const isAt = (path: string, href: string) => href === path || href === `${path}/`
