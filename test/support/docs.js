import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { checkout } from '#support/folders.js'

/** Runs the first JavaScript example on a page of the docs, and returns what it exports. */
export function importExample(page) {
  const source = /```js\n(.*?)```/s
    .exec(readFileSync(join(checkout, 'docs', page), 'utf8'))[1]
    .replace(/from '(.*)'/g, (_, name) => `from '${import.meta.resolve(name)}'`)
  return import(`data:text/javascript,${encodeURIComponent(source)}`)
}
