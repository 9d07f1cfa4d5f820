// The one parser of formatting: code, emphasis, links, headings, quotes and lists. It reads each character a fixed
// number of times, and whatever it is unsure of stays as typed. The web app bundles it, so it imports no package.
import { FENCE, splitCode } from './code-spans.js'
import { hostOf, linkAddress, splitText, type TextPiece } from './text-pieces.js'

type Block = 'p' | 'h2' | 'h3' | 'blockquote' | 'ul' | 'ol'

export interface RichElement {
  tag: Block | 'li' | 'pre' | 'code' | 'strong' | 'em' | 'del' | 'a'
  children: RichNode[]
  /** Of an item in an `ol`, as it was typed. */
  number?: number
  /** Of a `pre`. */
  language?: string
  /** Of an `a`. */
  href?: string
}
export type RichNode = RichElement | TextPiece

const plain = (text: string): TextPiece => ({ kind: 'text', text })

function toCode(written: string): RichElement {
  const [ticks = ''] = /^`+/.exec(written) ?? []
  const inner = written.slice(ticks.length, written.endsWith(ticks) ? -ticks.length : undefined)
  if (ticks.length < FENCE || !inner.includes('\n'))
    return { tag: 'code', children: [plain(inner.trim() || inner)] }
  // Code that ends on its fence's line may begin there too.
  const isTidy = !written.endsWith(ticks) || inner.endsWith('\n')
  const [head = '', language] = (isTidy ? /^([\w+#.-]{0,20}) ?\n(?!$)/ : /^\n/).exec(inner) ?? []
  return { tag: 'pre', language, children: [plain(inner.slice(head.length).trimEnd())] }
}

/** Its host follows its label, which is left no means to turn that round. */
function toLink({ label = '', address = '' }: TextPiece): RichElement {
  const parts = splitCode(label.replace(/\p{Bidi_Control}/gu, ''))
  const words = emphasize(parts.map((text, at) => ({ kind: at % 2 ? 'code' : 'text', text })))
  const children = [...words, plain(` (${hostOf(address)})`)]
  return { tag: 'a', href: linkAddress(address), children }
}

const MARK = /(\*+|_+|~+)/
/** As in `2*3`, `src/**`, `snake_case` and `\_`, a mark after one of these opens nothing. `~~` is as wary as `_`. */
const JOINED = { '*': /[\p{LC}\p{N}\p{M}\\/.)\]]/u, _: /[\p{L}\p{N}\p{M}\\/.)\]]/u }
const GOES_ON = { '*': /[\p{LC}\p{N}(/]/u, _: /[\p{L}\p{N}(/]/u }
const TAGS: Partial<Record<string, RichElement['tag'][]>> = {
  _: ['em'],
  '~~': ['del'],
  '*': ['em'],
  '**': ['strong'],
  '***': ['em', 'strong'],
}

/** Emphasis ends on the line where it began. */
function emphasize(line: TextPiece[]): RichNode[] {
  const pieces = line.flatMap((it) =>
    it.kind === 'text' ? it.text.split(MARK).filter(Boolean).map(plain) : it,
  )
  const nodes: RichNode[] = []
  /** Each mark that is open, with its place in `nodes`. */
  const open = new Map<string, number>()
  const placeOf = (mark: string): number => open.get(mark) ?? -1

  function close(mark: string, opener = mark): void {
    const start = placeOf(opener)
    let children = nodes.splice(start).slice(1)
    for (const tag of TAGS[mark] ?? []) children = [{ tag, children }]
    for (const [other, place] of open) if (place >= start) open.delete(other)
    const unused = opener.slice(mark.length)
    if (unused) open.set(unused, nodes.push(plain(unused)) - 1)
    nodes.push(...children)
  }

  for (const [at, piece] of pieces.entries()) {
    const { kind, text: mark } = piece
    if (kind !== 'text' || !Object.hasOwn(TAGS, mark)) {
      nodes.push(kind === 'code' ? toCode(mark) : piece.label ? toLink(piece) : piece)
      continue
    }
    const [before, after] = [pieces[at - 1]?.text.at(-1) ?? ' ', pieces[at + 1]?.text[0] ?? ' ']
    const sign = mark.startsWith('*') ? '*' : '_'
    const mayClose = /[^\s\\]/.test(before) && !GOES_ON[sign].test(after)
    // Three stars may stand for one and two, at either end.
    if (mayClose && sign === '*' && placeOf('***') > placeOf(mark)) close(mark, '***')
    else if (mayClose && open.has(mark)) close(mark)
    else if (mayClose && mark === '***' && open.has('*') && open.has('**'))
      for (const part of placeOf('*') > placeOf('**') ? ['*', '**'] : ['**', '*']) close(part)
    else {
      if (/\S/.test(after) && !JOINED[sign].test(before)) open.set(mark, nodes.length)
      nodes.push(piece)
    }
  }
  return nodes
}

/** Lines, and between them the blocks of code. */
function linesOf(text: string): (TextPiece[] | RichElement)[] {
  let line: TextPiece[] = []
  const lines: (TextPiece[] | RichElement)[] = [line]
  for (const piece of splitText(text.replace(/\r\n?/g, '\n').trim())) {
    if (piece.kind === 'code' && piece.text.includes('\n'))
      lines.push(toCode(piece.text), (line = []))
    else if (piece.kind !== 'text') line.push(piece)
    else
      for (const [at, part] of piece.text.split('\n').entries()) {
        if (at > 0) lines.push((line = []))
        if (part) line.push(plain(part))
      }
  }
  return lines
}

/** What begins a line of each kind. "# of guests" asks for a number. */
const LEADS: [Block, RegExp][] = [
  ['blockquote', /^>(?: |$)/],
  ['ul', /^[-*•] /],
  ['ol', /^[1-9]\d{0,2}[.)] /],
  ['h2', /^# (?!of )/],
  ['h3', /^#{2,6} /],
]
export const isHeading = (tag: string): boolean => tag === 'h2' || tag === 'h3'

export function parseRichText(text: string): RichElement[] {
  const blocks: RichElement[] = []
  /** The block that the next line may join. */
  let last: RichElement | undefined
  for (const line of linesOf(text)) {
    if (!Array.isArray(line) || line.every((it) => !it.text.trim())) {
      if (!Array.isArray(line)) blocks.push(line)
      last = undefined
      continue
    }
    const [first = plain(''), ...others] = line
    const found = others.length > 0 || first.text.trim().length > 1 || last?.tag === 'blockquote'
    const [tag = 'p', pattern] = LEADS.find(([, it]) => found && it.test(first.text)) ?? []
    const lead = pattern?.exec(first.text)?.[0] ?? ''
    const children = emphasize(lead ? [plain(first.text.slice(lead.length)), ...others] : line)
    const item = last?.children.at(-1)
    // An indented line goes on with the item above it.
    const above =
      item && 'tag' in item && item.tag === 'li'
        ? /^\s/.test(first.text) && item
        : last?.tag === tag && last
    if (above) above.children.push(plain('\n'), ...children)
    else {
      if (last?.tag !== tag) blocks.push((last = { tag, children: [] }))
      const number = parseInt(lead) || undefined
      if (tag === 'ul' || tag === 'ol') last.children.push({ tag: 'li', number, children })
      else last.children = children
    }
    if (isHeading(tag)) last = undefined
  }
  return blocks
}

function textOf(node: RichNode): string {
  if (!('tag' in node)) return node.text
  const inner = node.children.map(textOf).join(/[uo]l/.test(node.tag) ? '\n' : '')
  if (node.tag === 'li') return `${node.number ? `${node.number}.` : '-'} ${inner}`
  // Without its marks, what was struck out would seem to be meant.
  return node.tag === 'del' ? `~~${inner}~~` : inner
}

/** Less its marks, for where there can be no formatting. */
export const withoutMarks = (text: string): string =>
  /[`*_[]|# /.test(text) ? parseRichText(text).map(textOf).join('\n') : text

/** Each item of a list and each other line, with no marks and no headings. */
export const pointsOf = (text: string): string[] =>
  parseRichText(text).flatMap((block) => {
    if (isHeading(block.tag)) return []
    if (!/[uo]l/.test(block.tag)) return textOf(block).match(/\S.*/g) ?? []
    return block.children.map((item) =>
      textOf(item)
        .replace(/^\S+ /, '')
        .replace(/\s*\n\s*/g, ' '),
    )
  })

export const isFormatted = (text: string): boolean =>
  parseRichText(text).some(({ tag, children }) => tag !== 'p' || children.some((it) => 'tag' in it))
