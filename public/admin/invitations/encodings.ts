import { t } from '../../shared/words.js'

/** What spreadsheets save text as: a charset, its label, and the languages for which it is usual. */
const ENCODINGS: [string, string, RegExp?][] = [
  ['windows-1252', t('Western European')],
  ['macintosh', t('Western European, Mac')],
  ['windows-1250', t('Central European'), /^(cs|pl|hu|sk|sl|hr|bs|ro|sq|sr-latn)\b/i],
  ['windows-1251', t('Cyrillic'), /^(ru|uk|be|bg|mk|sr)\b/i],
  ['gb18030', t('Chinese, simplified'), /^zh\b(?!-(tw|hk|mo|hant))/i],
  ['big5', t('Chinese, traditional'), /^zh-(tw|hk|mo|hant)/i],
  ['shift_jis', t('Japanese'), /^ja\b/i],
  ['euc-kr', t('Korean'), /^ko\b/i],
  ['windows-1253', t('Greek'), /^el\b/i],
  ['windows-1254', t('Turkish'), /^(tr|az)\b/i],
  ['windows-1255', t('Hebrew'), /^he\b/i],
  ['windows-1256', t('Arabic'), /^(ar|fa|ur)\b/i],
  ['windows-1257', t('Baltic'), /^(lt|lv|et)\b/i],
  ['windows-1258', t('Vietnamese'), /^vi\b/i],
  ['windows-874', t('Thai'), /^th\b/i],
]

export interface Reading {
  label: string
  sample: string
  /** With this encoding in its type. */
  file: Blob
}

/** The first cell that is not ASCII, from a person's row if there is one. */
function sampleOf(text: string): string {
  const isForeign = (it: string) => /\P{ASCII}/u.test(it)
  const lines = text.split(/[\r\n]/).filter(isForeign)
  const line = lines.find((it) => it.includes('@')) ?? lines[0] ?? ''
  return (line.split(/[,;\t"<]/).find(isForeign) ?? '').slice(0, 40)
}

/** Each different way in which `file` can be read, with the usual one for the browser's language first. */
export async function readingsOf(file: Blob): Promise<Reading[]> {
  const bytes = await file.arrayBuffer()
  const usual = ENCODINGS.filter(([, , languages]) => languages?.test(navigator.language))
  const byText = new Map<string, Reading>()
  for (const [charset, label] of [...usual, ...ENCODINGS]) {
    const text = new TextDecoder(charset).decode(bytes)
    if (byText.has(text) || /[\ufffd\x80-\x9f]/.test(text)) continue
    const type = `text/csv; charset=${charset}`
    byText.set(text, { label, sample: sampleOf(text), file: new Blob([file], { type }) })
  }
  return [...byText.values()]
}
