import { setPinned } from '../../../../db/queries/chirps/pins.js'
import { MAX_PINS } from '../../../../model/bounds.js'
import { audienceOf } from '../../../../model/chirp-summary.js'
import { tooMany } from '../../../../plugins/http/errors/http-error.js'
import { toggle } from '../../../../plugins/operations/operation.js'
import { findOwnChirp } from '../_drafting.js'
import { staysPrivate } from '../_marks.js'

export const pinning = toggle({
  summaries: ['Pin one’s chirp to one’s profile', 'Unpin a chirp'],
  async run(context, id, pinned) {
    const chirp = await findOwnChirp(context, id, 'pin')
    if (audienceOf(chirp) && pinned) throw staysPrivate
    if (audienceOf(chirp) || (await setPinned(context.db, chirp, pinned))) return
    // It may have been deleted meanwhile, which is then the better reason to give.
    await findOwnChirp(context, id, 'pin')
    throw tooMany(
      'You can pin {max, plural, one {# chirp} other {# chirps}}. Unpin one first',
      MAX_PINS,
    )
  },
})
