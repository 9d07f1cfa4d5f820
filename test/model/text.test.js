import fc from 'fast-check'
import t from '#support/tap.js'
import { emailKey } from '#dist/model/accounts.js'
import { summaryOf } from '#dist/model/chirp-summary.js'
import { censor, chirpLength, countCharacters, isBlank, isTooLong } from '#dist/model/chirp-text.js'
import { sizeInWords } from '#dist/model/documents.js'
import { normalize } from '#dist/model/normalize.js'
import { queryTerms, searchTerms } from '#dist/model/search-terms.js'
import {
  linkAddress,
  mentionedHandles,
  shortenMentions,
  splitText,
} from '#dist/model/text-pieces.js'
import { translator } from '#dist/model/words.js'

function holds(name, ...property) {
  t.doesNotThrow(() => fc.assert(fc.property(...property), { seed: 7, numRuns: 200 }), name)
}

const oneOf = (...choices) => fc.constantFrom(...choices)
const made = (unit, minLength = 0) => fc.array(unit, { minLength }).map((units) => units.join(''))
const anyText = fc.string({ unit: 'binary' })
const chirpy = made(
  fc.oneof(anyText, oneOf(' ', '#', '@', 'ada', 'https://', '(', ')', '.', 'é', '東')),
)
const space = made(oneOf(' ', '\t', '\n', '\r\n', '\u00a0', '\u3000'), 1)
const character = oneOf('a', ' ', '\r\n', 'e\u0301', '東', '한', '🇯🇵', '👍🏽', '👩🏽‍❤️‍💋‍👨🏿', 'ดี')

holds('length is what people count', fc.array(character), fc.nat(12), (characters, most) => {
  const text = characters.join('')
  return (
    countCharacters(text) === characters.length &&
    isTooLong(text, most) === characters.length > most
  )
})

const marks = fc.nat(300).map((count) => '\u0301\u0316'.repeat(count))
const longText = fc
  .array(fc.oneof(character, anyText, marks, oneOf('🇯', '\u200d', '🏽', '\r')), {
    maxLength: 150,
    size: 'max',
  })
  .map((units) => units.join(''))
const segmenter = new Intl.Segmenter('und', { granularity: 'grapheme' })
holds(
  'counting in windows changes no count',
  longText,
  (text) => countCharacters(text) === [...segmenter.segment(text)].length,
)

holds(
  'ordinary text is normalised as usual',
  chirpy,
  oneOf('NFC', 'NFKD'),
  (text, form) => normalize(text, form) === text.normalize(form),
)

t.test('no step is given so much of a hostile text that it takes quadratic time', async (t) => {
  const hostile = `a${'\u0301'.repeat(16_000)}${'\u0316'.repeat(16_000)}`
  const lengths = []
  const { normalize: native } = String.prototype
  t.capture(String.prototype, 'normalize', function (form) {
    lengths.push(this.length)
    return native.call(this, form)
  })
  const normal = normalize(hostile)
  t.equal(native.call(normal.slice(0, 9), 'NFD'), hostile.slice(0, 9))
  t.ok(Math.max(...lengths) <= 64)
  const segmented = t.capture(Intl.Segmenter.prototype, 'segment', Intl.Segmenter.prototype.segment)
  t.equal(countCharacters('é'.repeat(30_000)), 30_000)
  t.ok(segmented.args().every(([text]) => text.length < 200))
})

t.test('a tag keeps the marks that its script has inside words', async (t) => {
  for (const tag of [
    '#すご〜い',
    '#すご～～い',
    '#ｱｲ･ｳ',
    '#ジャン゠ポール',
    '#あ゛',
    '#約翰‧藍儂',
    '#בית־ספר',
    '#ինչո՞ւ',
    '#м’ясо',
    "#м'ясо",
    '#Donau\u00addampf',
    '#ᠮᠣᠩᠭᠣᠯ\u202fᠤᠨ',
  ])
    t.strictSame(splitText(`${tag} x`)[0], { kind: 'tag', text: tag })
  t.strictSame(
    ['#すごい〜', '#ada’s', '#ねこ・・・いぬ'].map((it) => splitText(it)[0].text),
    ['#すごい', '#ada', '#ねこ'],
  )
  t.strictSame(searchTerms('#すご〜い'), searchTerms('#すご～い'))
})

t.test('only a mention at the site’s own host is shortened', async (t) => {
  const shorten = (text) => shortenMentions(text, (host) => host === 'chirpy.example')
  t.equal(shorten('(@ann@chirpy.example) @bob@chirpy.example.'), '(@ann) @bob.')
  for (const text of [
    '@ann@chirpy.example.org',
    '@ann@chirpy.examples',
    'ann@chirpy.example',
    'https://other.example/@ann@chirpy.example',
    'other.example/@ann@chirpy.example',
  ])
    t.equal(shorten(text), text)
})

const words = fc.oneof(
  fc.mixedCase(fc.constant('fornax')).map((word) => [word, '****']),
  oneOf('Fornax!', 'fornaxes', '#fornax', 'for', '$&').map((word) => [word, word]),
)
holds(
  'only whole words are masked, and spacing stays',
  fc.array(fc.tuple(words, space)),
  (pairs) => {
    const side = (at) => pairs.map(([word, gap]) => word[at] + gap).join('')
    return censor(side(0), new Set(['fornax'])) === side(1)
  },
)

holds('pieces join into the text, and only http and https are links', chirpy, (text) => {
  const pieces = splitText(text)
  const links = pieces.filter((piece) => piece.kind === 'link')
  return (
    pieces.map((piece) => piece.text).join('') === text &&
    links.every((link) => /^https?:\/\/\S+$/i.test(link.text))
  )
})

t.test('links, tags and mentions', async (t) => {
  const cases = {
    'See https://example.com/a_(b)?c=@d#e.': ['https://example.com/a_(b)?c=@d#e'],
    '(http://example.com), javascript:alert(1)': ['http://example.com'],
    '#café, #東京 and C# or café#1': ['#café', '#東京'],
    '@ada’s, (@bob) こんにちは@cyさん': ['@ada', '@bob', '@cy'],
    'ada@example.com josé@example.com иван@example.com @josé @ada@example.com': [],
    '看https://example.com，很好': ['https://example.com'],
    'https://example.com/a。@bob': ['https://example.com/a', '@bob'],
    'https://example.com/a، «https://example.com/b» https://example.com/c।': [
      'https://example.com/a',
      'https://example.com/b',
      'https://example.com/c',
    ],
    'https://example.com/A–B_l’été/東京—and https://example.com🎉': [
      'https://example.com/A–B_l’été/東京',
      'https://example.com',
    ],
    'https://example.com/?a[] [http://[::1]:80/]': ['https://example.com/?a[]', 'http://[::1]:80/'],
    'www.example.com, awww.so.cute www.what a@www.example.com': ['www.example.com'],
    'video.example/@bob @bob.other.example @bob.com docs.example/a/#part': [],
    '@ann/@bob, @cy.Thanks @dee. ＠eve': ['@ann', '@bob', '@cy', '@dee', '＠eve'],
    '#col·legi ＃ねこ #کتاب\u200cخانه #end· #a': [
      '#col·legi',
      '＃ねこ',
      '#کتاب\u200cخانه',
      '#end',
      '#a',
    ],
  }
  for (const [text, marked] of Object.entries(cases)) {
    t.same(
      splitText(text).flatMap((piece) => (piece.kind === 'text' ? [] : piece.text)),
      marked,
      text,
    )
  }
  t.same(mentionedHandles(`@Ada #bob @${'a'.repeat(31)}`), ['ada'])
  t.equal(linkAddress('www.example.com'), 'https://www.example.com')
})

const finds = (query, text) => {
  const [wanted, held] = [queryTerms(query), searchTerms(text)]
  return wanted.length > 0 && wanted.every((term) => held.includes(term))
}
const word = made(oneOf(...'abzéñüßøłİжйσςάﬁ7'), 1)
const spelling = oneOf(
  (text) => text.toUpperCase(),
  (text) => text.normalize('NFD'),
  (text) => text.normalize('NFD').replace(/\p{M}/gu, ''),
)
const mark = oneOf(...' .,!?"’()-_/…™🐦東')
holds(
  'a word is found however it is spelt',
  chirpy,
  mark,
  word,
  mark,
  spelling,
  (rest, before, word, after, respell) =>
    finds(respell(word), `${rest} ${before}${word}${after}${rest}`),
)

const prefixed = made(oneOf(...'الوبكفهהובשמ'), 1)
holds('a word that is all prefixes still finds itself', prefixed, (word) => finds(word, word))

const tagged = made(fc.oneof(anyText, oneOf(...'# ＃a·ŀﷺねこك', '\u200c', '\u00ad', '\u0301')))
holds('a click on a tag finds its chirp', tagged, tagged, (before, after) => {
  const text = `${before} #x${after}`
  return splitText(text).every((piece) => piece.kind !== 'tag' || finds(piece.text, text))
})

t.test('what keyboards differ on is found, and what differs is not', async (t) => {
  const found = [
    ['#كيك', '#کیک'],
    ['🇧🇷', 'Vai 🇦🇷🇧🇷!'],
    ['#ねこ', '＃ねこ'],
    ['2024', '۲۰۲۴'],
    ['جميل', 'جمـــيل'],
  ]
  for (const pair of found) t.ok(finds(...pair), pair.join(' in '))
  for (const pair of [
    ['🇷🇧', '🇦🇷🇧🇷'],
    ['#col', '#col·legi'],
  ])
    t.notOk(finds(...pair), pair.join(' in '))
})

t.test('a word of Arabic or Hebrew is found behind its prefixes', async (t) => {
  const missed = (queries, texts) =>
    queries.flatMap((query) =>
      texts.filter((text) => !finds(query, text)).map((text) => [query, text]),
    )
  for (const word of ['كتاب', 'ألعاب', 'والدة', 'وزير']) {
    const definite = ['ال', 'وال', 'بال', 'كال', 'فال', 'لل', 'وبال', 'ولل'].map((it) => it + word)
    t.strictSame(missed([word, ...definite], [word, ...definite]), [], word)
  }
  t.strictSame(missed(['حب', 'الحب'], ['الحب', 'بالحب', 'للحب']), [])
  t.strictSame(missed(['لغة', 'اللغة'], ['اللغة', 'للغة', 'ولغة']), [])
  t.strictSame(missed(['ספר', 'הספר'], ['הספר', 'והספר', 'מהספר', 'וכשהספר']), [])
  t.strictSame(missed(['בית'], ['בבית', 'לַבַּיִת', 'שבבית']), [])
  t.ok(finds('الله', 'والله'))
  for (const pair of [
    ['له', 'الله'],
    ['الله', 'له'],
    ['تاب', 'كتاب'],
    ['#كتاب', '#الكتاب'],
    ['מספר', 'ספר'],
  ])
    t.notOk(finds(...pair), pair.join(' in '))
})

t.test('text that shows nothing is blank', async (t) => {
  const blanks = [...'\u3164\u115f\uffa0\u2800\u200b\u2060\ufe0f\ufff9\u180e\u{e0020}\u{1d159}']
  t.same(
    [...blanks, blanks.join(' ')].filter((text) => !isBlank(text)),
    [],
  )
  t.notOk(isBlank('\u2800⠁'))
})

holds('a link counts as 23 at most', fc.nat(300), fc.nat(130), (pathLength, letters) => {
  const link = `https://a.example/${'b'.repeat(pathLength)}`
  const text = `${'é'.repeat(letters)} ${link}`
  const length = letters + 1 + Math.min(23, link.length)
  return chirpLength(text) === length && isTooLong(text, 140) === length > 140
})

const unspaced = (minLength) => made(oneOf(...'東京のがタワー한국อากาศ', 'ดี', 'น้ำ'), minLength)
holds(
  'any part of unspaced text finds it',
  unspaced(0),
  unspaced(1),
  unspaced(0),
  (before, part, after) => finds(part, before + part + after),
)

holds('terms are short, distinct and storable', chirpy, fc.nat(80), (text, repeats) => {
  const terms = searchTerms(`${text} ${'𐐨a'.repeat(repeats)}`)
  const isFit = (term) => term.isWellFormed() && /^[^\s\0]{1,64}$/.test(term)
  return terms.every(isFit) && new Set(terms).size === terms.length
})

holds(
  'an email is the same in any case, form or spacing',
  made(oneOf(...'abéЖσ.'), 1),
  space,
  (name, gap) => {
    const email = `${name}@example.com`
    return emailKey(gap + email.toUpperCase().normalize('NFD') + gap) === emailKey(email)
  },
)

t.test('sizes and lists are written as the reader’s language writes them', async (t) => {
  t.strictSame(
    [1, 13, 1536, 3 * 2 ** 20].map((bytes) => sizeInWords(bytes)),
    ['1 byte', '13 bytes', '2 kB', '3.0 MB'],
  )
  t.match(sizeInWords(1.5 * 2 ** 20, 'fr'), /^1,5\sMo$/)
  const chirp = { body: '', poll: { options: [{ text: 'Hill' }, { text: 'Dale' }] } }
  t.equal(summaryOf(chirp, translator('en')), 'Poll: Hill, Dale')
  t.equal(summaryOf(chirp, translator('ja')), 'Poll: Hill、Dale')
})
