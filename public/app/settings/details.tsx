import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { MAX_BIO_LENGTH, MAX_DISPLAY_NAME_LENGTH } from '../../../model/bounds.js'
import type { User } from '../../../model/users.js'
import { Avatar } from '../../shared/bird.js'
import { Field, LongField } from '../../shared/fields.js'
import { ActionButton, Form, Problem, useTask, type Entries } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Section } from '../../shared/page.js'
import { PickButton } from '../../shared/pick-button.js'
import { t } from '../../shared/words.js'
import { HandleField } from '../account-fields.js'
import { progressListeners } from '../pictures/progress.js'
import { api } from '../session.js'
import { patchMember } from '../store/store.js'

async function saveDetails({ changed }: Entries) {
  const changes = {
    display_name: changed('display_name'),
    handle: changed('handle'),
    bio: changed('bio'),
  }
  if (Object.values(changes).every((it) => it === undefined))
    return toast(t('Nothing has changed.'))
  patchMember(await api.me.update(changes))
  toast(t('Your details are saved.'))
}

export function Details({ me }: { me: User }): VNode {
  return (
    <Section title={t('Details')}>
      <AvatarSetting me={me} />
      <Form submit={t('Save details')} action={saveDetails}>
        <div class="fields">
          <Field
            name="display_name"
            label={t('Display name')}
            dir="auto"
            autocomplete="name"
            maxLength={MAX_DISPLAY_NAME_LENGTH}
            saved={me.display_name}
          />
          <HandleField saved={me.handle} />
        </div>
        <LongField name="bio" label={t('Bio')} maxLength={MAX_BIO_LENGTH} saved={me.bio} />
      </Form>
    </Section>
  )
}

function AvatarSetting({ me }: { me: User }): VNode {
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
        <PickButton onPick={upload}>{t('Choose a picture')}</PickButton>
        {me.avatar_url && (
          <ActionButton
            class="quiet"
            action={() => api.me.removeAvatar().then(() => show({ id: me.id, avatar_url: null }))}
          >
            {t('Remove it')}
          </ActionButton>
        )}
      </div>
      {busy && <progress aria-label={t('Uploading')} value={share} />}
      <Problem text={problem} />
    </>
  )
}
