import type { Community } from '../../model/community.js'

const MINUTE = 60_000
const DAY = 1440 * MINUTE

const PEOPLE = {
  ada: ['Ada', 'Builds small tools. Bakes large loaves.'],
  ben: ['Ben', 'On call this week, so be kind.'],
  chloe: ['Chloé', 'Designer. Will notice your margins.'],
  dev: ['Dev', 'Databases by day, telescopes by night.'],
  elif: ['Elif', 'Writes the docs you meant to write.'],
  femi: ['Femi', 'Runs slowly, ships often.'],
  greta: ['Greta', 'Keeper of the office plants 🌱'],
  hana: ['はな', '写真と散歩が好きです。'],
  ivan: ['Иван', 'Чай, шахматы, тесты.'],
  jun: ['Jun', '咖啡、代码、猫。'],
  karim: ['كريم', 'أحب القراءة والمشي'],
  lucia: ['Lucía', 'Support lead. Birdwatcher.'],
} as const
type Handle = keyof typeof PEOPLE

const HANDLES = Object.keys(PEOPLE) as Handle[]
const RED: Handle[] = ['ada', 'chloe', 'hana']

export const SAMPLE_EMAIL = 'ada@example.com'

/** A line answers the first of its thread, or else the line of that place. */
type Line = [author: Handle, body: string, likes: number, answers?: number]

/** Oldest first. */
// prettier-ignore
const THREADS: Line[][] = [
  [['ada', 'We have a place of our own now. Say hello, and tell us what you are working on. #welcome', 9],
    ['ben', 'Hello! Teaching the pager to let me sleep.', 4],
    ['hana', 'はじめまして！新しいアイコンを描いています。', 5],
    ['lucia', '¡Hola! Answering tickets and watching the feeder outside my window.', 3]],
  [['greta', 'The fern by the kitchen has a new frond. Please admire it, and please do not water it. #plants', 7]],
  [['dev', 'A query went from four seconds to four milliseconds. The fix was one index. It is always one index. #til', 8],
    ['femi', 'Which one? Asking for a dashboard.', 1],
    ['dev', 'Tickets, by team and then by date. The order of the columns was the whole trick.', 3, 1],
    ['femi', 'Tried it. The dashboard now loads before I have finished sighing.', 5, 2]],
  [['ivan', 'Все тесты зелёные с первого раза. Подозрительно.', 5]],
  [['elif', 'Deleted half of the setup guide and it got twice as useful. #docs', 6]],
  [['jun', '今天的咖啡特别香，代码也特别顺。☕', 4]],
  [['femi', 'Slow 5k along the river on Thursday at noon. Nobody gets left behind. #running', 5],
    ['ada', 'In, if slow really means slow.', 2],
    ['karim', 'I will walk it and hold the coats.', 6]],
  [['chloe', 'Moved a button two pixels to the left. I can finally rest. #design', 7]],
  [['karim', 'صباح الخير! بدأت اليوم كتابًا جديدًا عن النجوم. #books', 4],
    ['dev', 'Bring it on Friday, and I will bring the telescope.', 3]],
  [['ben', 'A whole night without an alert. I checked twice that the alerts still work.', 8]],
  [['lucia', 'A customer wrote in only to say the new export is lovely. @ada @elif that one is yours.', 10]],
  [['hana', '朝の散歩で、川沿いに白い鳥を見つけました。 #birds', 6],
    ['lucia', 'Long black legs, yellow feet? That would be a little egret!', 3]],
  [['ada', 'Sourdough number twelve has an actual ear. There are slices in the kitchen. #baking', 9],
    ['ivan', 'There were slices in the kitchen.', 8]],
  [['elif', 'What is one book you have given away more than once? #books', 3],
    ['greta', 'A pocket guide to trees. It never comes back.', 4],
    ['jun', 'A noodle cookbook, in the hope of being invited to dinner.', 7]],
  [['dev', 'Clear skies tonight. Roof, nine o’clock, bring a warm hat. 🔭', 6]],
  [['chloe', 'Café au lait, a sharp pencil, no meetings until two. Parfait.', 5]],
  [['femi', 'The new search is live. It finds café when you type cafe. Thanks for the review, @dev! #shipped', 9],
    ['jun', '中文也能搜到，太好了！', 4]],
  [['greta', 'Six spider plant cuttings are looking for desks. They forgive almost anything. #plants', 5],
    ['ben', 'Almost anything? I will take one and find out.', 3]],
  [['lucia', 'Two goldfinches at the feeder during stand-up. I have no idea what I agreed to. #birds', 7]],
  [['chloe', 'Dark mode is ready for a second pair of eyes. @ada, have you got ten minutes? #design', 4],
    ['ada', 'Looking now. The contrast is so much better.', 2],
    ['chloe', 'Even the links? They kept me up.', 1, 1],
    ['ada', 'Especially the links. Ship it.', 3, 2]],
  [['ben', 'Restored last night’s backup just to see it work. It worked. Recommended for the nerves. #til', 6]],
  [['elif', 'Demos at four, cake at five. Half-finished things are especially welcome. 🍰', 3]],
]

/** Who reposts the chirp that begins so. */
const REPOSTS: [Handle, string][] = [
  ['ben', 'A customer wrote in'],
  ['elif', 'The new search is live'],
]

const idOf = (handle: Handle): number => HANDLES.indexOf(handle) + 1

/** `count` members other than `id`, starting from a different one for each `turn`. */
function othersThan(id: number, count: number, turn: number): number[] {
  const others = HANDLES.map(idOf).filter((other) => other !== id)
  return [...others, ...others].slice(turn % others.length).slice(0, count)
}

export function sample(password_hash: string | null, now: number): Community {
  const lines = THREADS.flat()
  const chirps = THREADS.flatMap((thread) =>
    thread.map((line, place) => {
      const id = lines.indexOf(line) + 1
      return {
        id,
        author_id: idOf(line[0]),
        reply_to_id: place > 0 ? id - place + (line[3] ?? 0) : undefined,
        body: line[1],
        // Minutes apart lately, and hours apart some days ago.
        created_at: new Date(now - 4 * (lines.length - id + 1) ** 2 * MINUTE),
        likers: othersThan(idOf(line[0]), line[2], id * 5),
      }
    }),
  )
  const members = HANDLES.map((handle) => ({
    id: idOf(handle),
    email: `${handle}@example.com`,
    handle,
    display_name: PEOPLE[handle][0],
    bio: PEOPLE[handle][1],
    password_hash,
    is_chirpy_red: RED.includes(handle),
    created_at: new Date(now - (30 - idOf(handle)) * DAY),
  }))
  const pairs = (ids: number[], id: number) => ids.map((other): [number, number] => [other, id])
  return {
    members,
    chirps,
    chirpCount: chirps.length,
    follows: members.flatMap(({ id }) => pairs(othersThan(id, 6 + (id % 5), id * 7), id)),
    likes: chirps.flatMap(({ id, likers }) => pairs(likers, id)),
    reposts: REPOSTS.map(([handle, start], at) => [
      chirps.length + at + 1,
      idOf(handle),
      lines.findIndex(([, body]) => body.startsWith(start)) + 1,
      new Date(now - (REPOSTS.length - at) * MINUTE),
    ]),
    notifies: true,
    lastIds: { users: members.length, chirps: chirps.length + REPOSTS.length },
  }
}
