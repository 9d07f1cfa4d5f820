import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { MAX_TOKEN_NAME_LENGTH } from '../../../model/bounds.js'
import type { ApiToken, CreatedApiToken } from '../../../model/users.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { Check, Choice, Field } from '../../shared/fields.js'
import { Form, Secret, type Entries } from '../../shared/form.js'
import { List, pageListing } from '../../shared/listing.js'
import { apiOrigin } from '../../shared/origin.js'
import { Section } from '../../shared/page.js'
import { Ago } from '../../shared/time.js'
import { api } from '../session.js'

const SCOPES = { read: 'Read only', write: 'Read and write' }

export function ApiTokens(): VNode {
  const tokens = pageListing('tokens', { load: api.me.tokens, topics: ['account'] })
  const [scope, setScope] = useState<ApiToken['scope']>('read')
  const [created, setCreated] = useState<CreatedApiToken>()

  async function create({ text }: Entries) {
    setCreated(await api.me.createToken({ name: text('name'), scope, private: !!text('private') }))
    setScope('read')
  }

  return (
    <Section title="Apps and API tokens">
      <p class="soft">
        To use a Mastodon app, give it <strong>{new URL(apiOrigin || location.origin).host}</strong>{' '}
        as your server. A token lets a script or an assistant use{' '}
        <a href={`${apiOrigin}/api/docs`}>the API</a> as you. Neither can change your email or
        password.
      </p>
      <Form submit="Create token" action={create} clears>
        <div class="fields">
          <Field name="name" label="Token name" maxLength={MAX_TOKEN_NAME_LENGTH} required />
          <Choice name="scope" label="Access" options={SCOPES} value={scope} onChoose={setScope} />
        </div>
        <Check name="private" label="Let it into your groups and direct messages" />
      </Form>
      {created && <Secret label="Here is your token." value={created.token} />}
      <List of={tokens} class="rows" empty={null}>
        {({ id, name, scope, app_scopes, last_used_at, private: isPrivate }) => (
          <li key={id}>
            <div class="grow">
              <bdi>{name}</bdi>
              <p class="soft">
                {app_scopes && 'App · '}
                {SCOPES[scope]}
                {isPrivate && ', with groups and messages'} · last used{' '}
                {last_used_at ? <Ago at={last_used_at} /> : 'never'}
              </p>
            </div>
            <DeleteButton
              noun="token"
              excerpt={name}
              remove={() => api.me.revokeToken(id)}
              onDeleted={() => created?.id === id && setCreated(undefined)}
            />
          </li>
        )}
      </List>
    </Section>
  )
}
