import type { VNode } from 'preact'
import { whenLoaded } from '../../shared/dialog.js'
import { t } from '../../shared/words.js'
import { outbox } from '../composing/draft.js'
import { isOffline } from './network.js'

export const fetchUnsent = (): Promise<typeof import('../composing/unsent.js')> =>
  import('../composing/unsent.js')

/** Says, on every page, that there is no connection or that something is still to be sent. */
export function Banner(): VNode | null {
  const { length } = outbox.value.filter((it) => it.content.isLate)
  if (!isOffline.value && length === 0) return null
  const state = navigator.onLine ? t('This site cannot be reached.') : t('You are offline.')
  return (
    <div class="banner row warned">
      <p class="grow" role="status">
        {isOffline.value && `${state} `}
        {length > 0
          ? t('{count, plural, one {# chirp} other {# chirps}} not yet sent.', { count: length })
          : t('Your chirps will be sent later.')}
      </p>
      {length > 0 && (
        <button
          aria-haspopup="dialog"
          onClick={() => whenLoaded(fetchUnsent(), (it) => it.showUnsent())}
        >
          {t('verb|Show')}
        </button>
      )}
    </div>
  )
}
