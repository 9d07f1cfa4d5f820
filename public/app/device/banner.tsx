import type { VNode } from 'preact'
import { counted } from '../../shared/counted.js'
import { toast } from '../../shared/notices.js'
import { outbox } from '../composing/outbox.js'
import { isOffline } from './network.js'

export function withUnsent(
  use: (module: typeof import('../composing/unsent.js')) => unknown,
): void {
  import('../composing/unsent.js').then(use, () =>
    toast('That did not load. Reload the page, and try again.'),
  )
}

/** Says, on every page, that there is no connection or that something is still to be sent. */
export function Banner(): VNode | null {
  const { length } = outbox()
  if (!isOffline.value && length === 0) return null
  const state = navigator.onLine ? 'This site cannot be reached' : 'You are offline'
  return (
    <div class="banner row warned">
      <p class="grow" role="status">
        {isOffline.value && `${state}. `}
        {length > 0 ? `${counted(length, 'chirp')} not yet sent.` : 'What you send will wait.'}
      </p>
      {length > 0 && (
        <button aria-haspopup="dialog" onClick={() => withUnsent((it) => it.showUnsent())}>
          Show
        </button>
      )}
    </div>
  )
}
