import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { MAX_BIO_LENGTH } from '../../../model/bounds.js'
import type { User } from '../../../model/users.js'
import { Avatar } from '../../shared/bird.js'
import { LongField } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Section } from '../../shared/page.js'
import { PictureSetting } from '../../shared/pick-button.js'
import { t } from '../../shared/words.js'
import { HandleField, NameField } from '../account-fields.js'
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
          <NameField label={t('Display name')} saved={me.display_name} />
          <HandleField saved={me.handle} />
        </div>
        <LongField name="bio" label={t('Bio')} maxLength={MAX_BIO_LENGTH} saved={me.bio} />
      </Form>
    </Section>
  )
}

function AvatarSetting({ me }: { me: User }): VNode {
  const [share, setShare] = useState(0)
  function upload(file: File) {
    progressListeners.set(file, setShare)
    return api.me.setAvatar(file, { attempts: 2 }).then(patchMember)
  }
  const remove = () =>
    api.me.removeAvatar().then(() => patchMember({ id: me.id, avatar_url: null }))
  const progress = <progress aria-label={t('Uploading')} value={share} />
  return (
    <PictureSetting url={me.avatar_url} upload={upload} remove={remove} progress={progress}>
      <Avatar {...me} size={72} />
    </PictureSetting>
  )
}
