import { signal, type Signal } from '@preact/signals'

/** Whether the window meets a media query. */
export function mediaSignal(query: string): Signal<boolean> {
  const media = matchMedia(query)
  const matches = signal(media.matches)
  media.onchange = () => (matches.value = media.matches)
  return matches
}
