import type { VNode } from 'preact'
import { MAX_BIO_LENGTH, MAX_DISPLAY_NAME_LENGTH } from '../../../model/bounds.js'
import type { User } from '../../../model/users.js'
import { Field, LongField } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Section } from '../../shared/page.js'
import { forgetVisits } from '../../shared/visits.js'
import { HandleField } from '../account-fields.js'
import { api, member } from '../session.js'
import { AvatarSetting } from './avatar.js'

async function saveDetails({ text }: Entries) {
  member.value = await api.me.update({
    display_name: text('display_name'),
    handle: text('handle'),
    bio: text('bio'),
  })
  forgetVisits()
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
            defaultValue={me.display_name}
          />
          <HandleField value={me.handle} />
        </div>
        <LongField name="bio" label="Bio" maxLength={MAX_BIO_LENGTH} defaultValue={me.bio} />
      </Form>
    </Section>
  )
}
