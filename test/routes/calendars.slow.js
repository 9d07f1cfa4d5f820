import { execFileSync } from 'node:child_process'
import t from '#support/tap.js'
import { findProgram } from '#support/programs.js'
import { startServer } from '#support/server.js'

const { skip } = findProgram('/usr/lib/python3/dist-packages/icalendar')
const READ = `
import icalendar, json, sys
events = icalendar.Calendar.from_ical(sys.stdin.buffer.read()).walk('VEVENT')
print(json.dumps([{name: it.dt.isoformat() if hasattr(it, 'dt') else str(it) for name, it in event.items()} for event in events]))`
const parse = (input) => JSON.parse(execFileSync('/usr/bin/python3', ['-c', READ], { input }))

t.test(
  'another parser reads both calendars, and sees an edit as the same event',
  { skip },
  async (t) => {
    const { ok, signUp, post, log } = await startServer(t, { LOG_LEVEL: 'info' })
    const as = await signUp()
    const title = `Soup; bread, and a \\ ${'🍲é'.repeat(30)}`
    const event = {
      title,
      starts_at: '2090-07-01T19:00',
      time_zone: 'Europe/Paris',
      place: 'Hall: 2',
    }
    const body = 'Bring a bowl\r\nEND:VEVENT\nBEGIN:VEVENT'
    const { id } = await post(as, body, { event })
    const { pathname } = new URL((await ok('POST /api/me/calendar', { as })).url)
    async function read() {
      const [file, feed] = [
        await ok(`GET /api/chirps/${id}/event.ics`),
        await ok(`GET ${pathname}`),
      ]
      t.strictSame(parse(file), parse(feed))
      t.equal(parse(file).length, 1)
      return parse(file)[0]
    }

    const first = await read()
    t.has(first, {
      SUMMARY: title,
      LOCATION: 'Hall: 2',
      DTSTART: '2090-07-01T17:00:00+00:00',
      SEQUENCE: '0',
    })
    t.match(first.DESCRIPTION, /^Bring a bowl\nEND:VEVENT\n/)
    const times = { starts_at: '2090-12-01T19:00', ends_at: '2090-12-01T22:00' }
    await ok(`PUT /api/chirps/${id}`, { as, body: { body, event: { ...event, ...times } } })
    t.has(await read(), {
      UID: first.UID,
      SEQUENCE: '1',
      DTSTART: '2090-12-01T18:00:00+00:00',
      DTEND: '2090-12-01T21:00:00+00:00',
    })
    t.match(JSON.stringify(log), '/api/calendars/SECRET')
    t.notMatch(JSON.stringify(log), /\w{64}/.exec(pathname)[0])
  },
)
