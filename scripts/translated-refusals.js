// An ESLint rule: a refusal's sentence must be one that the build can find, which is a plain string written in the call, or a `phrase`.
import ts from 'typescript'

/** Which argument is the sentence. */
const PLACES = {
  invalid: 0,
  denied: 0,
  conflict: 0,
  cannot: 0,
  found: 0,
  missing: 0,
  tooMany: 0,
  unauthorized: 1,
  HttpError: 2,
}
/** As in scripts/messages.js, which looks for a plain string only after such arguments. */
const SIMPLE = /^[\w.']+$/

export default {
  create(context) {
    const { sourceCode } = context
    const isText = (node) => {
      const type = sourceCode.parserServices.getTypeAtLocation(node)
      // `Words` may be text too, but only where it is passed on from a call that this rule checks.
      return (type.isUnion() ? type.types : [type]).every(
        (it) => it.flags & ts.TypeFlags.StringLike,
      )
    }

    function isHidden(node, before) {
      if (node.type === 'ConditionalExpression')
        return isText(node.consequent) || isText(node.alternate)
      if (node.type === 'LogicalExpression') return isText(node.right)
      if (node.type !== 'Literal') return isText(node)
      return node.value.includes('{') || !before.every((it) => SIMPLE.test(sourceCode.getText(it)))
    }

    return {
      'CallExpression, NewExpression'({ callee, arguments: given }) {
        const isMarked = callee.name === 'phrase'
        if (!isMarked && !Object.hasOwn(PLACES, callee.name)) return
        const at = PLACES[callee.name] ?? 0
        const node = given[at]
        const takesValues = isMarked || callee.name === 'tooMany'
        if (node && (takesValues ? node.type !== 'Literal' : isHidden(node, given.slice(0, at))))
          context.report({
            node,
            message:
              'Write this as one whole message, in phrase() if it has placeholders or is not written here.',
          })
      },
    }
  },
}
