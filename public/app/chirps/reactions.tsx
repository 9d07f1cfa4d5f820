import type { VNode } from 'preact'
import type { Chirp } from '../../../model/chirps.js'
import { whenLoaded } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { address, navigate } from '../../shared/history.js'
import { IconButton } from '../../shared/icon.js'
import { formatNumber, t } from '../../shared/words.js'
import { loginPath } from '../paths.js'
import { api, member } from '../session.js'
import { answerToWrite, keepChirp } from '../store/store.js'

async function setReaction(id: number, emoji: string, isOn: boolean): Promise<void> {
  if (!member.value) return navigate(loginPath(address.value.url))
  const answer = answerToWrite()
  keepChirp(await api.chirps[isOn ? 'react' : 'unreact'](id, emoji), answer)
}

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
  return (
    <IconButton
      label={t('verb|React')}
      icon="smile"
      size={17}
      aria-haspopup="dialog"
      onClick={({ currentTarget }) =>
        whenLoaded(import('./reaction-picker.js'), (it) =>
          it.pickReaction({ id, setReaction }, currentTarget),
        )
      }
    />
  )
}
