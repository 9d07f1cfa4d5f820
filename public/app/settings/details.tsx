import type { VNode } from 'preact'
import { MAX_BIO_LENGTH, MAX_DISPLAY_NAME_LENGTH } from '../../../model/bounds.js'
import type { User } from '../../../model/users.js'
import { Field, LongField } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Section } from '../../shared/page.js'
import { HandleField } from '../account-fields.js'
import { api } from '../session.js'
import { patchMember } from '../store/store.js'
import { AvatarSetting } from './avatar.js'

async function saveDetails({ changed }: Entries) {
  const changes = {
    display_name: changed('display_name'),
    handle: changed('handle'),
    bio: changed('bio'),
  }
  if (Object.values(changes).every((it) => it === undefined)) return toast('Nothing has changed.')
  patchMember(await api.me.update(changes))
  toast('Your details are saved.')
}

export function Details({ me }: { me: User }): VNode {
  return (
    <Section title="Details">
      <AvatarSetting me={me} />
      <Form submit="Save details" action={saveDetails}>
        <div class="fields">
          <Field
            name="display_name"
            label="Display name"
            dir="auto"
            autocomplete="name"
            maxLength={MAX_DISPLAY_NAME_LENGTH}
            saved={me.display_name}
          />
          <HandleField saved={me.handle} />
        </div>
        <LongField name="bio" label="Bio" maxLength={MAX_BIO_LENGTH} saved={me.bio} />
      </Form>
    </Section>
  )
}
