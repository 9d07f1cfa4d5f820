import type { VNode } from 'preact'
import { ask } from '../shared/dialog.js'
import { formatMoment } from '../shared/time.js'
import { t } from '../shared/words.js'
import { operator, savedSettings } from './api.js'

function confirmGoingLive() {
  ask({
    title: t('Make this the site?'),
    submit: t('Make this the site'),
    text: t(
      'It will send mail and pushes to members, and its backups will take the place of the old site’s. Stop the old site first. If you are only trying a restore, cancel.',
    ),
    action: () => operator.goLive(),
    done: t('This is now the site.'),
  })
}

export function CopyBanner(): VNode | null {
  const takenAt = savedSettings().data?.copy_of
  if (!takenAt) return null
  return (
    <div class="problem row">
      <p>
        {t(
          'This is a copy, restored from a backup of {time}. It sends no mail, pushes or backups.',
          { time: formatMoment(takenAt) },
        )}
      </p>
      <button aria-haspopup="dialog" onClick={confirmGoingLive}>
        {t('Make this the site')}
      </button>
    </div>
  )
}
