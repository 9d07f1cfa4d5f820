import { signal } from '@preact/signals'
import type { ComponentType, FunctionComponent } from 'preact'
import { whenLoaded } from './dialog.js'

/** A component whose code is fetched when it is first drawn. Until then it draws nothing. */
export function lazy<Props extends object>(
  load: () => Promise<ComponentType<Props>>,
): FunctionComponent<Props> {
  const loaded = signal<ComponentType<Props> | undefined>(undefined, {
    watched: () => whenLoaded(load(), (it) => (loaded.value = it)),
  })
  return (props) => (loaded.value ? <loaded.value {...props} /> : null)
}
