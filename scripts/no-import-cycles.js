// An ESLint rule. eslint-plugin-import's own passes over imports of types.
import { existsSync, readFileSync } from 'node:fs'
import { dirname, relative, resolve } from 'node:path'
import ts from 'typescript'

const importsIn = (file, text = readFileSync(file, 'utf8')) =>
  ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => resolve(dirname(file), fileName))
    .flatMap((path) => ['.ts', '.tsx'].map((end) => path.replace(/\.js$/, end)).filter(existsSync))

const known = new Map()

export default {
  create: (context) => ({
    Program(node) {
      const { filename, sourceCode, cwd } = context
      known.set(filename, importsIn(filename, sourceCode.text))
      // A map is iterated to its growing end, so this visits all that the file reaches.
      const paths = new Map([[filename, []]])
      for (const [file, path] of paths) {
        if (!known.has(file)) known.set(file, importsIn(file))
        const onward = [...path, relative(cwd, file)]
        if (known.get(file).includes(filename))
          return context.report({ node, message: `Import cycle: ${onward.join(' → ')}` })
        for (const next of known.get(file)) if (!paths.has(next)) paths.set(next, onward)
      }
    },
  }),
}
