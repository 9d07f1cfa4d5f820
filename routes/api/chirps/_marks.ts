// What a member turns on and off for a chirp or its thread.
import { setMark, type Mark } from '../../../db/queries/chirps/marks.js'
import { setThreadSetting, type ThreadSetting } from '../../../db/queries/notifications/threads.js'
import { asActor } from '../../../model/viewer.js'
import { blocked, denied, missing } from '../../../plugins/http/errors/http-error.js'
import { toggle, type Toggle } from '../../../plugins/operations/operation.js'

type Summaries = [on: string, off: string]

export const staysPrivate = denied(
  'A chirp in a group or a conversation cannot be reposted or pinned',
  'private_chirp',
)

export const mark = (kind: Mark, summaries: Summaries): Toggle =>
  toggle({
    summaries,
    async run({ db, member: { id: user_id, isConfined } }, chirp_id, wanted) {
      const outcome = await setMark(db, kind, { user_id, chirp_id, wanted, isConfined })
      if (outcome === 'missing') throw missing('Chirp not found')
      if (outcome === 'blocked') throw blocked
      if (outcome === 'private') throw staysPrivate
    },
  })

/** For the whole thread that the chirp is in. */
export const threadSetting = (setting: ThreadSetting, summaries: Summaries): Toggle =>
  toggle({
    summaries,
    async run({ db, member }, chirpId, isOn) {
      const isSet = await setThreadSetting(db, setting, { actor: asActor(member), chirpId, isOn })
      if (!isSet) throw missing('Chirp not found')
    },
  })
