import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import { useLayoutEffect, useState } from 'preact/hooks'
import { MAX_SEARCH_LENGTH } from '../../model/bounds.js'
import { Icon } from './icon.js'

/** Puts what is typed in the address as `q`, so that a search survives reload and Back. */
export function SearchBox({ label }: { label: string }): VNode {
  const { path, query, route } = useLocation()
  const [text, setText] = useState(query.q ?? '')
  useLayoutEffect(() => setText(query.q ?? ''), [query.q])
  return (
    <form
      role="search"
      class="row"
      onSubmit={(event) => {
        event.preventDefault()
        const q = text.trim()
        route(q ? `${path}?${new URLSearchParams({ q })}` : path)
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
