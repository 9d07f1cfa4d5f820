import type { ComponentChildren, VNode } from 'preact'
import { useLayoutEffect } from 'preact/hooks'
import { BirdOutline } from './bird.js'
import { Store, useStore } from './store.js'

interface PageProps {
  title: string
  width?: 'narrow' | 'wide'
  /** Shown beside the heading. */
  actions?: ComponentChildren
  children?: ComponentChildren
}

export function Page({ title, width, actions, children }: PageProps): VNode {
  useTitle(title)
  return (
    <div class={`page stack ${width ?? ''}`}>
      <header class="row">
        <h1 class="grow" tabIndex={-1}>
          <bdi>{title}</bdi>
        </h1>
        {actions}
      </header>
      {children}
    </div>
  )
}

export const brand = new Store<{ name: string; logo_url?: string | null }>({ name: 'Chirpy' })

/** Goes before every page's title. */
export const titleBadge = new Store('')

function useTitle(title: string): void {
  const badge = useStore(titleBadge)
  const { name } = useStore(brand)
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

export function Section({
  title,
  children,
}: {
  title: string
  children: ComponentChildren
}): VNode {
  return (
    <section class="card stack" aria-label={title}>
      <h2>{title}</h2>
      {children}
    </section>
  )
}
