import { useLocation } from 'preact-iso'
import { useLayoutEffect } from 'preact/hooks'

/** Sends a member on to the page that asked them to log in. */
export function Onward({ to, otherwise = '/app/' }: { to?: string; otherwise?: string }): null {
  const { query, route } = useLocation()
  const next = to ?? query.next ?? ''
  useLayoutEffect(
    () => route(/^\/app\/(?!login|signup|sso|reset)./.test(next) ? next : otherwise, true),
    [],
  )
  return null
}
