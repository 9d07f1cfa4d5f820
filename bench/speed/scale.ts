import { ms, percent, printTable, times, whole } from '../figures.js'
import { compare } from '../load/wrk.js'
import { logIn, MILLION, type Rig } from '../rig.js'
import * as work from './work.js'

async function sized(rig: Rig, chirps: number) {
  const server = await work.startUnhindered({ DATABASE_URL: await rig.database(chirps) })
  const tokens = await logIn(server, work.POSTERS)
  const { common, middling, rare } = work.WORD_RANKS
  const works = {
    'GET one chirp': work.getOne(chirps),
    'Author’s page': work.getPage,
    'Timeline, following 5': work.timeline(tokens, 5),
    'Timeline, following 1,000': work.timeline(tokens, 1000),
    Profile: work.profile,
    Thread: work.thread(chirps),
    'Search, common word': work.search(common),
    'Search, middling word': work.search(middling),
    'Search, rare word': work.search(rare),
    'Search, two middling words': work.search(middling, 2),
    // Last, since it adds chirps.
    'POST a chirp': work.post(tokens),
  }
  return { server, works }
}

export async function scale(rig: Rig): Promise<void> {
  const [small, large] = [await sized(rig, 100_000), await sized(rig, MILLION)]
  const rows = []
  for (const name of Object.keys(small.works).filter(
    work.isChosen,
  ) as (keyof typeof small.works)[]) {
    const { few, many } = await compare({
      few: { ...small.works[name], url: small.server.url },
      many: { ...large.works[name], url: large.server.url },
    })
    const kept = percent(many.perSecond, few.perSecond)
    rows.push([
      name,
      whole(few.perSecond),
      whole(many.perSecond),
      kept,
      ms(many.p50Ms),
      times(many.p50Ms, few.p50Ms),
    ])
  }
  const head = [
    'Work',
    'At 100,000',
    'At a million',
    'Kept',
    'Median at a million',
    'Against 100,000',
  ]
  printTable('Requests a second, as chirps grow', head, rows)
  await Promise.all([small.server.stop(), large.server.stop()])
}
