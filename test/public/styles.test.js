import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from '#support/tap.js'
import { root, sourcePaths } from '../../scripts/sources.js'

/** Whether it would look wrong in a mirror. */
function takesSides(declaration) {
  if (/\b(left|right)\b/.test(declaration)) return true
  const [property, value] = declaration.split(/:\s*/)
  let flat = value.trim()
  while (flat.includes('(')) flat = flat.replace(/\(([^()]*)\)/, (_, it) => it.replace(/\s/g, ''))
  const [a, b = a, c = a, d = b] = flat.split(/\s+/)
  if (property === 'border-radius') return a !== b || c !== d
  return /^((scroll-)?(margin|padding)|inset|border-(width|style|color))$/.test(property) && b !== d
}

const sidedIn = (css) =>
  (css.replace(/\/\*.*?\*\//gs, '').match(/[\w-]+:[^;{}]+(?=;)/g) ?? []).filter(takesSides)

t.test('style sheets say start and end, so that Arabic mirrors them', async (t) => {
  const sheets = sourcePaths().filter((it) => it.endsWith('.css'))
  t.ok(sheets.length > 10)
  for (const path of sheets) t.strictSame(sidedIn(readFileSync(join(root, path), 'utf8')), [], path)

  // prettier-ignore
  const sided = ['margin-left: 0', 'text-align: right', 'inset: 0 auto 0 0', 'padding: 0 0 0 calc(1px + 1rem)', 'border-radius: 0 1px 1px']
  for (const it of sided) t.strictSame(sidedIn(`.left-off { ${it}; }`), [it])
  t.strictSame(sidedIn('a { padding: 0 1px max(1px, 2vw); border-radius: 1px 1px 0 0; }'), [])
})
