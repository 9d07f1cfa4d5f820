import { parse, TYPE } from '@formatjs/icu-messageformat-parser'
import { Linter } from 'eslint'
import t from '#support/tap.js'
import {
  allMessages,
  englishOf,
  hasPlaceholders,
  mapElements,
  readCatalogue,
  translatedTags,
} from '../scripts/messages.js'
import noStrayWords from '../scripts/no-stray-words.js'

const messages = allMessages()

/** Its values and tags, with the choices of each `select`. */
function placeholdersIn(text) {
  const names = new Set()
  mapElements(parse(text), (it) => {
    if (it.type === TYPE.select) names.add(`${it.value}: ${Object.keys(it.options).sort()}`)
    else if (it.type === TYPE.tag) names.add(`<${it.value}>`)
    else if (it.type !== TYPE.literal && it.type !== TYPE.pound) names.add(it.value)
    return it
  })
  return [...names].sort().join()
}

/** The forms that a count of up to a thousand can take, and that a plural in `text` lacks. */
function missingForms(text, tag) {
  const rules = new Intl.PluralRules(tag)
  const lacking = new Set()
  mapElements(parse(text), (it) => {
    for (let count = 0; it.type === TYPE.plural && count <= 1000; count++)
      if (!it.options[`=${count}`] && !it.options[rules.select(count)])
        lacking.add(rules.select(count))
    return it
  })
  return [...lacking].join()
}

/** Names and abbreviations apart, a translation of three words or more is never the English. */
const isCopied = (english, text) =>
  text === english && english.replace(/\{.*\}/, '').split(/\b[a-z]{2,}\b/).length > 3

function faultIn(message, text, tag) {
  const english = englishOf(message)
  if (!text || (tag !== 'en' && isCopied(english, text))) return 'is untranslated'
  if (!hasPlaceholders(english)) return hasPlaceholders(text) && 'has a placeholder'
  try {
    if (placeholdersIn(text) !== placeholdersIn(english)) return 'has other placeholders'
    // English gives only `other` where its forms are the same.
    if (tag === 'en') return false
    return missingForms(text, tag) && `lacks the plural form ${missingForms(text, tag)}`
  } catch (error) {
    return `does not parse: ${error.message}`
  }
}

for (const tag of ['en', ...translatedTags()])
  t.test(
    `locales/${tag}.json is whole. \`npm run messages\` adds and drops its entries`,
    async (t) => {
      const catalogue = readCatalogue(tag)
      const unused = Object.keys(catalogue).filter((it) => !messages.includes(it))
      const faults = messages.flatMap((it) => {
        const fault = faultIn(it, catalogue[it], tag)
        return fault ? `“${it}” ${fault}` : []
      })
      t.strictSame([...unused.map((it) => `“${it}” is unused`), ...faults], [])
    },
  )

t.test('each kind of fault in a translation is found', async (t) => {
  const counted = '{count, plural, one {# reply} other {# replies}} from <b>{name}</b>'
  for (const [message, text, fault] of [
    ['Close', '', /untranslated/],
    ['It is on its way', 'It is on its way', /untranslated/],
    [counted, '{count, plural, one {# x} other {# y}} <b>{nom}</b>', /other placeholders/],
    [counted, '{count, plural, one {# x} other {# y}} {name}', /other placeholders/],
    [counted, '{count, plural, other {# y}} <b>{name}</b>', /plural form one/],
    [counted, '{count, plural', /does not parse/],
  ])
    t.match(faultIn(message, text, 'fr'), fault)
})

t.test('the linter finds words that bypass the catalogue', async (t) => {
  const config = {
    languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } } },
    plugins: { chirpy: { rules: { words: noStrayWords } } },
    rules: { 'chirpy/words': 'error' },
  }
  const faultsIn = (code) => new Linter().verify(code, config).length
  // prettier-ignore
  const stray = ['<p>Hello</p>', '<a title="home" />', 'toast("It is saved.")', '<p>{a ? `${n} left` : b}</p>', 'x = { a: "just now" }', 't(`A ${b}`)']
  for (const code of stray) t.equal(faultsIn(code), 1, code)
  for (const code of [
    '<p class="row card">{t("Hello")}</p>',
    'key === "Enter"',
    'pageQuery("own groups")',
  ])
    t.equal(faultsIn(code), 0, code)
})
