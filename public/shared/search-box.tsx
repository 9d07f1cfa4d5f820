import type { VNode } from 'preact'
import { useLayoutEffect, useState } from 'preact/hooks'
import { MAX_SEARCH_LENGTH } from '../../model/bounds.js'
import { address, navigate, type Address } from './history.js'
import { Icon } from './icon.js'

/** Puts what is typed in the address as `q`, so that a search survives reload and Back. `page` is another page to search on. */
export function SearchBox({ label, page }: { label: string; page?: string }): VNode {
  const { path, query } = page ? { path: page, query: {} as Address['query'] } : address.value
  const [text, setText] = useState(query.q ?? '')
  useLayoutEffect(() => setText(query.q ?? ''), [query.q])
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
        class="grow"
        type="search"
        dir="auto"
        aria-label={label}
        placeholder={label}
        maxLength={MAX_SEARCH_LENGTH}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <button class="primary" aria-label="Search">
        <Icon name="search" />
      </button>
    </form>
  )
}
