// A document is a file of any kind, and is never opened here. The web app bundles this file, so it imports no package.
import { MAX_FILE_NAME_LENGTH } from './bounds.js'

/** As it was given, less what could break a line or disguise its ending. One that is too long keeps its ending. */
export function tidyFileName(given: string): string {
  const name = given.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, '_').trim() || 'file'
  if (name.length <= MAX_FILE_NAME_LENGTH) return name.toWellFormed()
  return `${name.slice(0, MAX_FILE_NAME_LENGTH - 21)}…${name.slice(-20)}`.toWellFormed()
}

export function sizeInWords(bytes: number, locale = 'en'): string {
  const inUnit = (count: number, unit: string, options: Intl.NumberFormatOptions) =>
    count.toLocaleString(locale, { style: 'unit', unit, ...options })
  if (bytes < 1024) return inUnit(bytes, 'byte', { unitDisplay: 'long' })
  if (bytes < 2 ** 20) return inUnit(bytes / 1024, 'kilobyte', { maximumFractionDigits: 0 })
  return inUnit(bytes / 2 ** 20, 'megabyte', { minimumFractionDigits: 1, maximumFractionDigits: 1 })
}
