import { isLoopbackName } from '../../model/loopback.js'
import { misuse } from '../failure.js'

/** Reads a web address. Without a scheme it is HTTPS, or HTTP for this machine. */
export function parseAddress(text: string, what: string): URL {
  const typed = text.trim()
  const isHere = isLoopbackName(URL.parse(`http://${typed}`)?.hostname ?? '')
  const scheme = /^[a-z]+:\/\//i.test(typed) ? '' : isHere ? 'http://' : 'https://'
  const url = !typed.startsWith('/') && URL.parse(scheme + typed)
  if (!url || !['http:', 'https:'].includes(url.protocol))
    misuse(`${what} must be an http or https address, such as http://localhost:8080`)
  if (url.username || url.password) misuse(`${what} must not hold a name or password`)
  return url
}
