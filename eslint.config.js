import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import typescript from 'typescript-eslint'
import noImportCycles from './scripts/no-import-cycles.js'
import noStrayWords from './scripts/no-stray-words.js'
import translatedRefusals from './scripts/translated-refusals.js'

const layers = ['cli', 'app', 'routes', 'plugins', 'db', 'model', 'client', 'public', 'config']

/** The rule itself, and the modules that write chirps or walk a thread's shape. */
const USE_CHIRPS = [
  'db/queries/visibility.ts',
  'db/queries/chirps/{sources,id-bounds}.ts',
  'db/queries/chirps/{posting-statements,posting-rules,editing,pins,pictures,polls,occasions,rsvps,reactions,cards,marks,removal,threads,reindex}.ts',
]
const BY_THE_RULE = 'Read chirps through a source in db/queries/chirps/sources.ts.'
const NAMES_CHIRPS = '/\\b(from|join|table)\\s+"?chirps\\b/i'
const CHIRPS_TABLE = [
  'ImportDeclaration[source.value=/schema/] > ImportSpecifier[imported.name=chirps]',
  'ImportDeclaration[source.value=/schema/] > ImportNamespaceSpecifier',
  'ExportAllDeclaration[source.value=/schema/], ExportSpecifier[local.name=chirps]',
  `TemplateElement[value.raw=${NAMES_CHIRPS}], Literal[value=${NAMES_CHIRPS}]`,
].map((selector) => ({ selector, message: BY_THE_RULE }))

const NORMALIZE = {
  selector: 'CallExpression[callee.property.name=normalize]',
  message: 'It takes quadratic time; use model/normalize.ts.',
}

const COLLECTED_TIMEOUT = {
  selector: 'CallExpression[callee.property.name=any] CallExpression[callee.property.name=timeout]',
  message: 'On Node 20 it is collected, and never fires; use plugins/runtime/time-limit.ts.',
}

/** Lets `files` import only the named layers, and the SQL packages only where `sql` is set. */
function mayImport(files, allowed, { sql = false } = {}) {
  const barred = layers.filter((layer) => !allowed.includes(layer))
  const patterns = [
    {
      regex: `^(\\.\\.?/)+(${barred.map((name) => (['app', 'config'].includes(name) ? `${name}\\.js$` : `${name}/`)).join('|')})`,
      message: `Imports run one way: this folder may use ${allowed.join(', ')}.`,
    },
  ]
  if (!sql) patterns.push({ regex: '^(drizzle-orm|postgres)(/|$)', message: 'SQL lives in db/.' })
  return { files, rules: { 'no-restricted-imports': ['error', { patterns }] } }
}

export default defineConfig(
  { ignores: ['dist', 'coverage', 'client/operations.ts'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  { files: ['test/public/**', 'test/deploy/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.ts', '**/*.tsx'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: {
      chirpy: {
        rules: {
          'no-import-cycles': noImportCycles,
          'no-stray-words': noStrayWords,
          'translated-refusals': translatedRefusals,
        },
      },
    },
    rules: {
      'chirpy/no-import-cycles': 'error',
      // Fastify tells async plugins and hooks from callback ones by their signature.
      '@typescript-eslint/require-await': 'off',
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  {
    files: ['public/**/*.{ts,tsx}'],
    // The technical text of Metrics, Limits and Checks stays in English.
    ignores: ['public/admin/{metrics,limits}/**', 'public/admin/pages/{metrics,limits}.tsx'],
    rules: { 'chirpy/no-stray-words': 'error' },
  },
  { files: ['{plugins,routes}/**/*.ts'], rules: { 'chirpy/translated-refusals': 'error' } },
  // Their types come from the operations that they name, or are TypeBox's and Drizzle's to work out.
  {
    files: [
      'client/{client,member,moderation,operator}.ts',
      'model/common.ts',
      'db/schema/fields.ts',
    ],
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'off' },
  },
  {
    files: ['**/*.ts', '**/*.tsx'],
    ignores: ['config.ts', 'bench/**', 'deploy/**'],
    rules: {
      'no-restricted-properties': [
        'error',
        { object: 'process', property: 'env', message: 'Settings are read in config.ts.' },
      ],
    },
  },
  {
    files: ['**/*.ts'],
    ignores: ['model/normalize.ts'],
    rules: { 'no-restricted-syntax': ['error', NORMALIZE, COLLECTED_TIMEOUT] },
  },
  {
    files: ['{db,plugins,routes,cli}/**/*.ts'],
    // Bulk loading works on whole tables, for nobody.
    ignores: [...USE_CHIRPS, 'db/{schema,bulk}/**'],
    rules: { 'no-restricted-syntax': ['error', NORMALIZE, COLLECTED_TIMEOUT, ...CHIRPS_TABLE] },
  },
  mayImport(['model/**'], ['model']),
  mayImport(['config.ts'], ['model']),
  mayImport(['db/**'], ['db', 'model'], { sql: true }),
  mayImport(['plugins/**'], ['plugins', 'db', 'model', 'config']),
  mayImport(['plugins/limits/**', 'plugins/shedding/**'], ['plugins']),
  mayImport(['routes/**'], ['routes', 'plugins', 'db', 'model', 'config']),
  mayImport(['app.ts'], ['routes', 'plugins', 'db', 'model', 'config']),
  mayImport(['client/**'], ['client', 'model']),
  mayImport(['public/**'], ['public', 'client', 'model']),
  mayImport(['cli/**'], ['cli', 'app', 'plugins', 'db', 'model', 'client', 'config']),
)
