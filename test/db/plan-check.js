import t from '#support/tap.js'

/** Counts what `work` reads of the tables that grow: whole scans, and index entries or rows. */
function reads(db, work) {
  return db.transaction(async (tx) => {
    const count = async () => {
      const [row] = await tx.execute(
        `select sum(pg_stat_get_xact_numscans(oid)) filter (where relkind = 'r')::int as scans,
                sum(pg_stat_get_xact_tuples_returned(oid))::int as rows
         from pg_class where relname ~ '^(chirps|users|likes|follows|mentions|reposts|reactions|bookmarks|blocks|silences|tombstones|revisions|notifications|media|mutes|events|thread_follows|audiences|memberships|push_subscriptions)' and relkind in ('r', 'i')`,
      )
      return row
    }
    const before = await count()
    await work(tx)
    const after = await count()
    return { scans: after.scans - before.scans, rows: after.rows - before.rows }
  })
}

/** A transaction batches nothing, so the work is done again with each batched call made `size` times at once. */
export const checkerOf =
  (db) =>
  (name, most, work, sizes = [1, 4]) => {
    t.test(`${name} stays on indexes`, async (t) => {
      let isBatched = false
      for (const size of sizes) {
        if (size > 1 && !isBatched) break
        const { scans, rows } = await reads(db, (tx) => {
          tx.batched = async (query, input) => {
            isBatched = true
            return (await query.run(tx, Array(size).fill(input)))[0]
          }
          return work(tx)
        })
        t.equal(scans, 0)
        t.ok(rows <= size * most, `${rows} entries read for ${size}, of at most ${size * most}`)
      }
    })
  }
