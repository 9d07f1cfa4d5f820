import type { VNode } from 'preact'
import type { Chirp } from '../../../model/chirps.js'
import { MenuButton, whenLoaded } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { IconButton } from '../../shared/icon.js'
import { formatNumber, t } from '../../shared/words.js'
import { setReaction } from './answering.js'

/** Each emoji adds or takes back the reader's own, and the last button shows everyone's. */
export function Reactions({ chirp: { id, reactions } }: { chirp: Chirp }): VNode | null {
  if (!reactions?.length) return null
  return (
    <div class="row reactions">
      {reactions.map(({ emoji, count, mine }) => (
        <ActionButton
          key={emoji}
          aria-pressed={mine}
          stale={[]}
          action={() => setReaction(id, emoji, !mine)}
        >
          {emoji} {formatNumber(count)}
        </ActionButton>
      ))}
      <IconButton
        label={t('Who reacted')}
        icon="group"
        size={17}
        onClick={() => whenLoaded(import('./who.js'), (it) => it.showReactors(id))}
      />
    </div>
  )
}

export function ReactButton({ id }: { id: number }): VNode {
  const menu = () => import('./reaction-picker.js').then(({ Picker }) => <Picker id={id} />)
  return <MenuButton label={t('verb|React')} icon="smile" size={17} menu={menu} />
}
