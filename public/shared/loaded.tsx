import type { ComponentChildren, VNode } from 'preact'
import type { Query } from './query.js'
import { t } from './words.js'

interface LoadedProps<T> {
  from: Query<T>
  children: (data: T) => ComponentChildren
}

export function Loaded<T>({ from, children }: LoadedProps<T>): VNode {
  const { data, problem } = from
  return (
    <>
      {data !== undefined && children(data)}
      {data === undefined && !problem && <p class="loading">{t('Loading…')}</p>}
      {problem && (
        <p class="problem row" role="alert">
          <span class="grow">{problem}</span>
          <button onClick={() => void from.reload()}>{t('Try again')}</button>
        </p>
      )}
    </>
  )
}
