import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from '#support/tap.js'
import { loadConfig } from '#dist/config.js'
import { SIZES, sizesFor } from '#dist/machine.js'

const memory = fc.integer({ min: 480, max: 2 ** 17 })
const cores = fc.integer({ min: 1, max: 64 })
const holds = (t, property) => t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 1000 }))

t.test('the caches, hashes and decoders leave a quarter of the memory', async (t) => {
  holds(
    t,
    fc.property(memory, cores, (mb, count) => {
      const it = sizesFor(mb, count)
      const caches = it.postgresCacheMb + it.entryCacheMb + it.answerCacheMb + it.fileCacheMb
      assert.ok(caches + 19 * it.hashingThreads + it.decoders * it.decoderMb <= 0.75 * mb)
      assert.ok(it.maxStreams <= it.maxConnections / 2)
    }),
  )
})

t.test('a larger machine never has fewer of anything', async (t) => {
  holds(
    t,
    fc.property(memory, memory, cores, (mb, more, count) => {
      const [small, large] = [sizesFor(mb, count), sizesFor(mb + more, count)]
      for (const name in small)
        if (name !== 'isSmall' && name !== 'decoderMb') assert.ok(small[name] <= large[name], name)
    }),
  )
})

t.test('512 MB has room for a club’s streams, and a setting outranks the machine', async (t) => {
  t.match(sizesFor(512, 8), { isSmall: true, maxStreams: 768, decoders: 1, hashingThreads: 1 })
  const { maxStreams, maxConnections } = loadConfig({}, { MAX_STREAMS: '7' }, '/dev/null')
  t.strictSame([maxStreams, maxConnections], [7, SIZES.maxConnections])
})
