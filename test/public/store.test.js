import { build } from 'esbuild'
import fc from 'fast-check'
import t from '#support/tap.js'

/** A module of the web app, which is otherwise only bundled for a browser. */
async function load(path) {
  const options = { entryPoints: [`public/app/${path}`], bundle: true, format: 'esm', write: false }
  const [{ text }] = (await build(options)).outputFiles
  return import(`data:text/javascript,${encodeURIComponent(text)}`)
}
const holds = (t, ...property) =>
  t.doesNotThrow(() => fc.assert(fc.property(...property), { seed: 3, numRuns: 300 }))

t.test('a record ends the same in whatever order answers and updates arrive', async (t) => {
  const { Records } = await load('store/records.ts')
  const write = fc.record({ body: fc.string(), like_count: fc.nat() }, { requiredKeys: [] })
  const histories = fc
    .array(write, { minLength: 1 })
    .chain((writes) =>
      fc
        .shuffledSubarray([...writes.entries()], { minLength: writes.length })
        .map((arrivals) => ({ writes, arrivals })),
    )
  holds(t, histories, ({ writes, arrivals }) => {
    const records = new Records()
    for (const [moment, fields] of arrivals) records.write({ id: 1, ...fields }, moment)
    const { body, like_count } = Object.assign({}, ...writes)
    return records.read(1).body === body && records.read(1).like_count === like_count
  })

  const records = new Records()
  records.write({ id: 1, body: 'Hers' }, 1)
  records.clear(3)
  records.write({ id: 2, body: 'Hers, arriving late' }, 2)
  t.strictSame([records.read(1), records.read(2)], [{}, {}], 'nothing outlasts a logout')
})

t.test('a marker passes all that has been seen in order, and nothing else', async (t) => {
  const { progressIn } = await load('live/progress.ts')
  const step = fc.record({ from: fc.nat(60), size: fc.nat(30), at: fc.nat(30), shown: fc.nat(8) })
  const lists = fc.uniqueArray(fc.integer({ min: 1, max: 200 }), { maxLength: 60, size: 'max' })
  holds(
    t,
    lists,
    fc.nat(200),
    fc.array(step, { maxLength: 40, size: 'max' }),
    (ids, start, steps) => {
      const all = ids.toSorted((a, b) => b - a).map((id) => ({ id }))
      const seen = new Set()
      const isRead = ({ id }) => seen.has(id)
      let marker = start
      // Each step loads any stretch of the list, as a reload or a jump does, and looks at a part of it.
      for (const { from, size, at, shown } of steps) {
        const items = all.slice(from, from + size)
        for (const { id } of items.slice(at, at + shown)) seen.add(id)
        const { readId } = progressIn({ items, next: from + size < all.length }, marker, isRead)
        if (readId < marker || all.some((it) => it.id > start && it.id <= readId && !isRead(it)))
          return false
        marker = readId
      }
      const { readId } = progressIn({ items: all }, marker, isRead)
      const next = all.findLast(({ id }) => id > readId)
      return !next || !isRead(next)
    },
  )
})

t.test('a feed shows each chirp once, below its parent, or counts it as folded', async (t) => {
  const { arrange } = await load('chirps/arrange.ts')
  const feeds = fc
    .array(
      fc.record({ parent: fc.option(fc.nat()), isShown: fc.boolean(), isReposted: fc.boolean() }),
      { maxLength: 25, size: 'max' },
    )
    .map((drawn) => {
      const chirps = []
      for (const { parent: at } of drawn) {
        const parent = at === null ? undefined : chirps[at % chirps.length]
        chirps.push({
          id: chirps.length + 1,
          reply_to_id: parent?.id ?? null,
          thread_id: parent && (parent.thread_id ?? parent.id),
        })
      }
      const posts = chirps.filter((_, at) => drawn[at].isShown).map((chirp) => ({ chirp }))
      const reposts = chirps
        .filter((_, at) => drawn[at].isReposted)
        .map((chirp) => ({ chirp, reposterId: 1 }))
      return [...posts, ...reposts].reverse()
    })
  holds(t, feeds, fc.constantFrom(1, 2, Infinity), fc.nat(60), (placed, perThread, readId) => {
    const rows = placed.map((row, at) => ({ ...row, id: placed.length - at }))
    const groups = arrange(rows, perThread, readId)
    const shown = groups.flatMap((it) => it.rows.map(({ chirp }) => chirp.id))
    const folded = groups.reduce((sum, it) => sum + it.folded, 0)
    const isBelowParent = ({ chirp }, at, group) =>
      !shown.includes(chirp.reply_to_id) ||
      group.slice(0, at).some((it) => it.chirp.id === chirp.reply_to_id)
    return (
      rows.every(({ id, chirp }) => id <= readId || shown.includes(chirp.id)) &&
      new Set(shown).size === shown.length &&
      shown.length + folded === new Set(rows.map(({ chirp }) => chirp.id)).size &&
      groups.every((it) => it.rows.every(isBelowParent))
    )
  })
})
