import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { User } from '../../../model/users.js'
import { Avatar } from '../../shared/bird.js'
import { ActionButton, Problem, useTask } from '../../shared/form.js'
import { PickButton } from '../../shared/pick-button.js'
import { progressListeners } from '../pictures/progress.js'
import { api } from '../session.js'
import { patchMember } from '../store/store.js'

export function AvatarSetting({ me }: { me: User }): VNode {
  const [problem, setProblem] = useState('')
  const [share, setShare] = useState(0)
  const [busy, run] = useTask(setProblem)

  function show(user: Pick<User, 'id' | 'avatar_url'>) {
    patchMember(user)
    setProblem('')
  }
  function upload([file]: File[]) {
    if (!file) return
    progressListeners.set(file, setShare)
    run(() => api.me.setAvatar(file, { attempts: 2 }).then(show))
  }
  return (
    <>
      <div class="row">
        <Avatar id={me.id} url={me.avatar_url} size={72} />
        <PickButton onPick={upload}>Choose a picture</PickButton>
        {me.avatar_url && (
          <ActionButton
            class="quiet"
            action={() => api.me.removeAvatar().then(() => show({ id: me.id, avatar_url: null }))}
          >
            Remove it
          </ActionButton>
        )}
      </div>
      {busy && <progress aria-label="Uploading" value={share} />}
      <Problem text={problem} />
    </>
  )
}
