import { signal } from '@preact/signals'
import type { ComponentChildren, ComponentType, VNode } from 'preact'
import { useLayoutEffect } from 'preact/hooks'
import { BirdOutline } from './bird.js'
import { goBack } from './history.js'
import { IconButton } from './icon.js'
import { t } from './words.js'

interface PageProps {
  title: string
  width?: 'narrow' | 'wide'
  /** Gives it a back arrow, which leads here if there is no page to go back to. */
  parent?: string
  /** Shown beside the heading. */
  actions?: ComponentChildren
  children?: ComponentChildren
}

/** Goes below every page's heading. */
export const banner = signal<ComponentType>(() => null)

export function Page({ title, width, parent, actions, children }: PageProps): VNode {
  useTitle(title)
  return (
    <div class={`page stack ${width ?? ''}`}>
      <header class="row">
        {parent && (
          <IconButton
            class="quiet back"
            label={t('Back')}
            icon="back"
            size={22}
            onClick={() => goBack(parent)}
          />
        )}
        <h1 class="grow" tabIndex={-1}>
          <bdi>{title}</bdi>
        </h1>
        {actions}
      </header>
      <banner.value />
      {children}
    </div>
  )
}

export const brand = signal<{ name: string; logo_url?: string | null }>({ name: 'Chirpy' })

/** Goes before every page's title. */
export const titleBadge = signal('')

function useTitle(title: string): void {
  const badge = titleBadge.value
  const { name } = brand.value
  useLayoutEffect(() => {
    document.title =
      (badge && `(${badge}) `) + (title.includes(name) ? title : `${title} · ${name}`)
  }, [title, badge, name])
}

/** Starts the keyboard and screen readers from the top of the page, as a full load would. */
export function focusHeading(): void {
  document.querySelector('h1')?.focus({ preventScroll: true })
}

export function Empty({ title, children }: { title: string; children: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <BirdOutline />
      <h2>{title}</h2>
      <p>{children}</p>
    </div>
  )
}

type SectionProps = { title: string; class?: string; children: ComponentChildren }

export function Section({ title, class: kind = '', children }: SectionProps): VNode {
  return (
    <section class={`card stack ${kind}`} aria-label={title}>
      <h2>{title}</h2>
      {children}
    </section>
  )
}

interface RowProps {
  name: string
  details: ComponentChildren
  /** Its buttons. */
  children?: ComponentChildren
}

/** One thing in a list of `rows`. */
export const NamedRow = ({ name, details, children }: RowProps): VNode => (
  <li>
    <div class="grow">
      <bdi>{name}</bdi>
      <p class="soft">{details}</p>
    </div>
    {children}
  </li>
)
