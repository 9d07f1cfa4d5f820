import type { VNode } from 'preact'
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks'
import { MAX_SEARCH_LENGTH } from '../../model/bounds.js'
import { address, navigate, type Address } from './history.js'
import { Icon } from './icon.js'
import { t } from './words.js'

type SearchProps = { label: string; page?: string; focused?: boolean }

/** Puts what is typed in the address as `q`, so that a search survives reload and Back. `page` is another page to search on. */
export function SearchBox({ label, page, focused }: SearchProps): VNode {
  const { path, query } = page ? { path: page, query: {} as Address['query'] } : address.value
  const [text, setText] = useState(query.q ?? '')
  useLayoutEffect(() => setText(query.q ?? ''), [query.q])
  const box = useRef<HTMLInputElement>(null)
  // After the router has given the focus to the page's heading.
  useEffect(() => void (focused && box.current?.focus()), [])
  return (
    <form
      role="search"
      class="row"
      onSubmit={(event) => {
        event.preventDefault()
        const q = text.trim()
        navigate(q ? `${path}?${new URLSearchParams({ q })}` : path)
      }}
    >
      <input
        ref={box}
        class="grow"
        type="search"
        dir="auto"
        aria-label={label}
        placeholder={label}
        maxLength={MAX_SEARCH_LENGTH}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <button class={page ? 'quiet' : 'primary'} aria-label={t('Search')}>
        <Icon name="search" />
      </button>
    </form>
  )
}
