import { signal } from '@preact/signals'
import type { ComponentType, VNode } from 'preact'
import { useLayoutEffect } from 'preact/hooks'
import { address } from './history.js'
import { Failure, Loading } from './loaded.js'
import { focusHeading, Page } from './page.js'
import { focusExit } from './visits.js'
import { t } from './words.js'

export interface PageProps {
  /** What stands in the address for each `:name` of its pattern. */
  params: Partial<Record<string, string>>
}

/** Fetches a page's code. */
export type PageLoader = () => Promise<ComponentType<PageProps>>

function match(pattern: string, path: string): PageProps['params'] | undefined {
  const form = pattern.replace(/\/$/, '').replace(/:(\w+)/g, '(?<$1>[^/]+)')
  const found = new RegExp(`^${form}$`).exec(path)
  return found ? { ...found.groups } : undefined
}

/** Null for one that could not be fetched. */
const loaded = signal(new Map<PageLoader, ComponentType<PageProps> | null>())
const asked = new Set<PageLoader>()

function fetchPage(load: PageLoader) {
  if (asked.has(load)) return
  asked.add(load)
  void load()
    .catch(() => null)
    .then((page) => (loaded.value = new Map(loaded.peek()).set(load, page)))
}

interface RouterProps {
  pages: Record<string, PageLoader>
  missing: PageLoader
}

/** The page at the present address, whose code it begins to fetch. */
export function findPage({ pages, missing }: RouterProps): PageProps & { load: PageLoader } {
  const { path } = address.value
  const [pattern = '', load = missing] = Object.entries(pages).find(([it]) => match(it, path)) ?? []
  fetchPage(load)
  return { load, params: match(pattern, path) ?? {} }
}

export function Router(props: RouterProps): VNode {
  const { load, params } = findPage(props)
  const Found = loaded.value.get(load)
  const { path, key } = address.value
  useLayoutEffect(() => void (focusExit(key) || focusHeading()), [path, Found])
  if (Found === undefined) return <Loading />
  return Found ? <Found params={params} /> : <Unfetched />
}

/** A browser does not ask twice for a module that failed, and after an upgrade it has another name. */
function Unfetched() {
  const text = t('The connection was lost, or the site has been upgraded.')
  return (
    <Page title={t('This page did not load')}>
      <Failure text={text} retry={() => location.reload()} />
    </Page>
  )
}
