import type { ComponentChildren, VNode } from 'preact'
import type { Query } from './query.js'
import { t } from './words.js'

interface LoadedProps<T> {
  from: Query<T>
  children?: (data: T) => ComponentChildren
}

export function Loaded<T>({ from, children }: LoadedProps<T>): VNode {
  const { data, problem } = from
  return (
    <>
      {data !== undefined && children?.(data)}
      {data === undefined && !problem && <Loading />}
      {problem && <Failure text={problem} retry={() => void from.reload()} />}
    </>
  )
}

export const Loading = (): VNode => <p class="loading">{t('Loading…')}</p>

export const Failure = ({ text, retry }: { text: string; retry: () => void }): VNode => (
  <p class="problem row" role="alert">
    <span class="grow">{text}</span>
    <button type="button" onClick={retry}>
      {t('Try again')}
    </button>
  </p>
)
