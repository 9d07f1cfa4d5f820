// What may be attached as a document. None is ever opened here. The web app bundles this file, so it imports no package.
import { MAX_FILE_NAME_LENGTH } from './bounds.js'

/** Zip and Microsoft's older container hold programs too, so these go by their names as well. */
const OFFICE =
  /\.((doc|dot|xls|xlt|ppt|pps|pot|vsd)[xmb]?|o[dt][tspg]|pages|numbers|key|epub|msg)$/i

/* eslint-disable no-control-regex */
const CONTAINER = /^(PK\x03\x04|\xd0\xcf\x11\xe0)/
const WIDE_TEXT = /^(\xff\xfe|\xfe\xff|(?:[^\0]\0){4}|(?:\0[^\0]){4})/
const BINARY = /[\0-\x06\x0e-\x19\x1c-\x1f]/
/* eslint-enable no-control-regex */

/** `head` is the file's first bytes, as Latin-1. */
export function isDocument(head: string, name: string): boolean {
  if (CONTAINER.test(head)) return OFFICE.test(name)
  return head.slice(0, 1024).includes('%PDF-') || WIDE_TEXT.test(head) || !BINARY.test(head)
}

/** As it was given, less what could break a line or disguise its ending. One that is too long keeps its ending. */
export function tidyFileName(given: string): string {
  const name = given.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, '_').trim() || 'file'
  if (name.length <= MAX_FILE_NAME_LENGTH) return name.toWellFormed()
  return `${name.slice(0, MAX_FILE_NAME_LENGTH - 21)}…${name.slice(-20)}`.toWellFormed()
}

export function sizeInWords(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`
  return bytes < 2 ** 20 ? `${Math.round(bytes / 1024)} kB` : `${(bytes / 2 ** 20).toFixed(1)} MB`
}
