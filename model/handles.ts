// The web app bundles this file, so it imports no package.
import { normalize } from './normalize.js'

/** The nearest handle to what was typed, such as `Ada_Lovelace` for `@Ada Lovelace`. It may be empty. */
export const tidyHandle = (typed: string): string =>
  normalize(typed, 'NFKD')
    .trim()
    .replace(/^@+/, '')
    .replace(/@.*|[\p{M}'’]/gsu, '')
    .replace(/^\W+|(?<=\w)\W+$/g, '')
    .replace(/\W+/g, '_')
    .slice(0, 30)

/** From the name that someone goes by, and never from their email. */
export const handleFromName = (name: string): string =>
  name.includes('@') ? '' : tidyHandle(name).toLowerCase()
