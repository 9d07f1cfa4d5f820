// An ESLint rule: words that a page shows must be a message, which is the first argument of `t`, `rich` or `phrase`.
const MARKERS = ['t', 'rich', 'phrase']
/** Where any letters at all are shown. */
const SHOWN = /^(aria-label|alt|title|label|placeholder|hint|submit|empty)$/
/** Where a text is for the program. */
const NOT_SHOWN =
  /^(class|className|rel|name|key|d|transform|href|accept|autocomplete|media|rootMargin|section|data-.*)$/
const TECHNICAL =
  /^(querySelector(All)?|closest|matchMedia|mediaSignal|find|press|(frame|page)(Query|Listing)|queryNamed|includes|has|test|RegExp|(Type|Range)?Error)$/
const KEYS = /^(Enter|Escape|Tab|Arrow\w+|Chirpy|Chirpy Red|GIF)$/
/** A word with a capital, or two words. */
const PROSE = /^\W*\p{Lu}\p{Ll}|\p{L}\p{Ll}[,.:]? \p{L}{2}/u

const nameOf = (node) => node?.name?.name ?? node?.name ?? node?.property?.name ?? node?.value

/** What holds a text, past any choice between texts. */
function placeOf(node) {
  const { parent } = node
  const isPassed =
    /^(ConditionalExpression|LogicalExpression|TemplateLiteral|JSXExpressionContainer)$/.test(
      parent.type,
    ) || parent.operator === '+'
  return isPassed && parent.test !== node ? placeOf(parent) : { holder: parent, held: node }
}

function isStray(node, text) {
  const { holder, held } = placeOf(node)
  if (!/\p{L}{2}/u.test(text) || KEYS.test(text.trim()) || holder.key === held) return false
  if (/^(Import|Export|TS|Binary|SwitchCase|Conditional)/.test(holder.type)) return false
  if (/^JSX(Element|Fragment)$/.test(holder.type))
    return !/^(code|kbd)$/.test(nameOf(holder.openingElement) ?? '')
  if (holder.callee) {
    const isFirst = holder.arguments[0] === held
    if (isFirst && MARKERS.includes(nameOf(holder.callee))) return false
    return !(isFirst && TECHNICAL.test(nameOf(holder.callee))) && PROSE.test(text)
  }
  const name = nameOf(holder.key ?? holder.id ?? holder.left ?? holder) ?? ''
  return SHOWN.test(name) || (!NOT_SHOWN.test(name) && PROSE.test(text))
}

export default {
  create(context) {
    const check = (node, text) =>
      typeof text === 'string' &&
      isStray(node, text) &&
      context.report({ node, message: 'Put these words through t().' })
    return {
      JSXText: (node) => check(node, node.value),
      Literal: (node) => check(node, node.value),
      TemplateLiteral: (node) => check(node, node.quasis.map((it) => it.value.cooked).join('0')),
      CallExpression({ callee, arguments: [first] }) {
        if (MARKERS.includes(callee.name) && /^(Template|Binary|Conditional)/.test(first?.type))
          context.report({
            node: first,
            message: 'A message is one plain string, with ICU placeholders.',
          })
      },
    }
  },
}
