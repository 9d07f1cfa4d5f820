import { useLayoutEffect } from 'preact/hooks'
import { address, navigate } from '../../shared/history.js'

/** Sends a member on to the page that asked them to log in. */
export function Onward({ to, otherwise = '/app/' }: { to?: string; otherwise?: string }): null {
  const next = to ?? address.value.query.next ?? ''
  useLayoutEffect(
    () =>
      navigate(/^\/app\/(?!login|signup|sso|reset)./.test(next) ? next : otherwise, {
        replace: true,
      }),
    [],
  )
  return null
}
