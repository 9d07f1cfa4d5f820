import { isLoopbackName } from '../../model/loopback.js'
import { EXIT, Failure } from '../failure.js'

/** Reads a web address. Without a scheme it is HTTPS, or HTTP for this machine. */
export function parseAddress(text: string, what: string): URL {
  const typed = text.trim()
  const isHere = isLoopbackName(URL.parse(`http://${typed}`)?.hostname ?? '')
  const scheme = /^[a-z]+:\/\//i.test(typed) ? '' : isHere ? 'http://' : 'https://'
  const url = !typed.startsWith('/') && URL.canParse(scheme + typed) && new URL(scheme + typed)
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    const message = `${what} must be an http or https address, such as http://localhost:8080`
    throw new Failure(message, EXIT.usage)
  }
  if (url.username || url.password) {
    throw new Failure(`${what} must not hold a name or password`, EXIT.usage)
  }
  return url
}
