/** No script has this many marks in a row. The last two become marks in the compatibility forms. */
const LONG_RUN = /([\p{M}\uff9e\uff9f]{64})/u

/** As `text.normalize`, in linear time. That sorts each run of marks in quadratic time, so long runs go in pieces. */
export function normalize(text: string, form: 'NFC' | 'NFKD' = 'NFC'): string {
  if (!/[\u0300-\uffff]/.test(text)) return text.normalize(form)
  return text
    .split(LONG_RUN)
    .map((piece) => piece.normalize(form))
    .join('')
}
