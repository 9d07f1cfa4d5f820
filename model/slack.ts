// What tools send to Slack's incoming webhooks, as a chirp's text. Nothing in a message is required, or trusted to have its type.
import { outsideCode } from './code-spans.js'

type Fields = Partial<Record<string, unknown>>
export type Emoji = Partial<Record<string, string>>

const MAX_ITEMS = 100
const MAX_DEPTH = 4

const fieldsOf = (value: unknown): Fields => (typeof value === 'object' && value) || {}
const listOf = (value: unknown): Fields[] =>
  Array.isArray(value) ? value.slice(0, MAX_ITEMS).map(fieldsOf) : []
const textOf = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? String(value) : ''
const lines = (parts: string[], between = '\n'): string =>
  parts.filter((it) => it.trim()).join(between)
const bold = (text: string): string =>
  text.trim() && !/[*\n]/.test(text) ? `**${text.trim()}**` : text

const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>' }
const unescape = (text: string): string =>
  text.replace(/&(amp|lt|gt);/g, (it) => ENTITIES[it] ?? it)

/** A link always shows where it goes. What would end it early in a chirp is encoded. */
function link(label: string, address: string): string {
  const encode = (it: string) => `%${it.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`
  const url = address.trim().replace(/[ "<>()`]|[.,;:!?'*]$/g, encode)
  if (!/^https?:\/\//i.test(url)) return label || address.replace(/^mailto:/, '')
  return label && label !== address ? `${label} (${url})` : url
}

/** What stands between angle brackets: a link, a person, a channel or a date. */
function bracketed(whole: string, target: string, label = ''): string {
  if (/^[@#]/.test(target)) return label ? target[0] + label.replace(/^[@#]/, '') : target
  if (target.startsWith('!')) return label || `@${target.slice(1)}`
  return /^[a-z][\w+.-]*:/i.test(target) ? link(label, target) : whole
}

export function fromSlack(message: Fields, emoji: Emoji): string {
  const withEmoji = (text: string): string =>
    text.replace(/(?<![\p{L}\d]):([\w+-]{1,40}):(?::skin-tone-\d:)?/gu, (whole, name: string) =>
      Object.hasOwn(emoji, name) ? String(emoji[name]) : whole,
    )
  const plain = (value: unknown): string => unescape(withEmoji(textOf(value)))

  /** Slack's bold has one asterisk. */
  function marked(value: unknown): string {
    const embolden = (part: string) =>
      withEmoji(part).replace(
        /(?<![\p{L}\d*/])\*([^\s*][^*\n]*)(?<=\S)\*(?![\p{L}\d*/])/gu,
        '**$1**',
      )
    const text = outsideCode(textOf(value), embolden)
    return unescape(text.replace(/<([^<>|]+)(?:\|([^<>]*))?>/g, bracketed))
  }

  function words(value: unknown): string {
    if (typeof value !== 'object') return marked(value)
    const { type, text } = fieldsOf(value)
    return type === 'plain_text' ? plain(text) : marked(text)
  }

  /** A button is shown only if it is a link. */
  function element(it: Fields): string {
    if (it.type === 'image') return ''
    if (it.type === 'button') return it.url ? link(words(it.text), textOf(it.url)) : ''
    return it.type === 'mrkdwn' || it.type === 'plain_text' ? words(it) : ''
  }

  function rich(it: Fields, depth: number): string {
    const parts = depth < MAX_DEPTH ? listOf(it.elements).map((one) => rich(one, depth + 1)) : []
    const [text, style] = [textOf(it.text), fieldsOf(it.style)]
    switch (it.type) {
      case 'rich_text':
        return lines(parts)
      case 'rich_text_list':
        return lines(
          parts.map((part, at) => `${it.style === 'ordered' ? `${at + 1}.` : '-'} ${part}`),
        )
      case 'rich_text_preformatted':
        return `\`\`\`\n${parts.join('')}\n\`\`\``
      case 'rich_text_quote':
        return parts.join('').replace(/^/gm, '> ')
      case 'link':
        return link(text, textOf(it.url))
      case 'emoji':
        return withEmoji(`:${textOf(it.name)}:`)
      default: {
        const mark = style.code ? '`' : style.bold ? '**' : style.italic ? '*' : ''
        return parts.join('') + text.replace(/\S(?:.*\S)?/g, (run) => mark + run + mark)
      }
    }
  }

  function block(it: Fields): string {
    switch (it.type) {
      case 'header':
        return bold(words(it.text))
      case 'section':
        return lines([
          words(it.text),
          ...listOf(it.fields).map(words),
          element(fieldsOf(it.accessory)),
        ])
      case 'context':
      case 'actions':
        return lines(listOf(it.elements).map(element), ' · ')
      case 'image':
        return link(words(it.title) || plain(it.alt_text), textOf(it.image_url))
      case 'markdown':
        return textOf(it.text)
      default:
        return rich(it, 0)
    }
  }
  const blocks = (value: unknown): string => lines(listOf(value).map(block))

  function attachment(it: Fields): string {
    const field = ({ title, value }: Fields) => lines([bold(plain(title)), marked(value)], ': ')
    const shown = lines([
      marked(it.pretext),
      plain(it.author_name),
      link(bold(marked(it.title)), textOf(it.title_link)),
      marked(it.text),
      ...listOf(it.fields).map(field),
      blocks(it.blocks),
      textOf(it.image_url),
      ...listOf(it.actions).map(element),
      marked(it.footer),
    ])
    return shown || marked(it.fallback)
  }

  // Beside blocks, `text` is only what a notification would say.
  const head = blocks(message.blocks) || (message.mrkdwn === false ? plain : marked)(message.text)
  const whole = lines([head, ...listOf(message.attachments).map(attachment)], '\n\n')
  // Logs come with a terminal's colours.
  // eslint-disable-next-line no-control-regex
  return whole.replace(/\x1b\[[\d;]*[A-Za-z]|(?![\n\t])\p{Cc}/gu, '').toWellFormed()
}
