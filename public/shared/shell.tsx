import type { ComponentChildren, VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { Logo } from './bird.js'
import { DialogOutlet } from './dialog.js'
import { address } from './history.js'
import { Icon, type IconName } from './icon.js'
import { apiOrigin } from './origin.js'
import { brand, focusHeading } from './page.js'
import { rich, t } from './words.js'

export interface Destination {
  href: string
  label: string
  icon: IconName
  badge?: string
  /** Left out of a phone's tabs, which have room for five. */
  minor?: boolean
  /** Shown small, under the one before, and not on a phone. */
  nested?: boolean
}

interface ShellProps {
  home: string
  /** A word after the name, to tell one site from the other. */
  edition?: string
  destinations: Destination[]
  /** Goes after the destinations, and on a phone in their midst. */
  action?: ComponentChildren
  account?: ComponentChildren
  children: ComponentChildren
}

export function Shell(props: ShellProps): VNode {
  const { home, edition, destinations, action, account, children } = props
  const { path } = address.value
  const { name, logo_url } = brand.value
  const nav = useRef<HTMLElement>(null)
  // On a phone, the console has more tabs than fit.
  useLayoutEffect(() => {
    const current = nav.current?.querySelector('[aria-current]')?.getBoundingClientRect()
    if (current) nav.current?.scrollBy({ left: current.x - (innerWidth - current.width) / 2 })
  }, [path])
  return (
    <>
      <header class="rail">
        <button class="skip primary" onClick={focusHeading}>
          {t('Skip to the page')}
        </button>
        <a class="brand" href={home}>
          {logo_url ? <img src={apiOrigin + logo_url} alt="" /> : <Logo />} <bdi>{name}</bdi>{' '}
          {edition && <small>{edition}</small>}
        </a>
        <nav ref={nav} aria-label={t('navigation|Main')} hidden={destinations.length === 0}>
          {destinations.map(({ href, label, icon, badge, minor, nested }) => (
            <a
              key={href}
              href={href}
              class={nested ? 'nested' : minor ? 'minor' : undefined}
              aria-current={isAt(path, href) ? 'page' : undefined}
            >
              <Icon name={icon} size={nested ? 15 : 22} /> <bdi>{label}</bdi>
              <Tally badge={badge} />
            </a>
          ))}
          {action}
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

export function Tally({ badge }: { badge?: string }): VNode | null {
  if (!badge) return null
  return (
    <span class="tally">
      {' '}
      {rich('{count}<unseen> unread</unseen>', {
        count: badge,
        unseen: (it) => <span class="unseen">{it}</span>,
      })}
    </span>
  )
}

type TabsProps = { label: string; tabs: Omit<Destination, 'icon'>[]; current?: string }

export function Tabs({ label, tabs, current = address.value.url }: TabsProps): VNode {
  return (
    <nav class="tabs row" aria-label={label}>
      {tabs.map((tab) => (
        <a key={tab.href} href={tab.href} aria-current={current === tab.href ? 'page' : undefined}>
          {tab.label}
        </a>
      ))}
    </nav>
  )
}

// The router's paths have no trailing slash.
const isAt = (path: string, href: string) => href === path || href === `${path}/`
