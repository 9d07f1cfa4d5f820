import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { CreatedHook } from '../../../client/index.js'
import { MAX_DISPLAY_NAME_LENGTH } from '../../../model/bounds.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { Field } from '../../shared/fields.js'
import { Form, Secret, type Entries } from '../../shared/form.js'
import { List, pageListing } from '../../shared/listing.js'
import { Section } from '../../shared/page.js'
import { t } from '../../shared/words.js'
import { api } from '../session.js'
import { lastUsed } from './access.js'

const STOPPED = {
  suspended: t('Paused while it, or whoever made it, is suspended.'),
  maker_left: t('Stopped, since whoever made it has left. Give its tool a new one.'),
}

/** A group's, or else the whole site's. */
export function Webhooks({ groupId }: { groupId?: number }): VNode {
  const hooks = pageListing(`hooks of ${groupId}`, {
    load: (query, reading) => api.hooks.list({ ...query, group_id: groupId ?? 0 }, reading),
    topics: ['hooks', 'people', `audience:${groupId ?? 0}`],
  })
  const [created, setCreated] = useState<CreatedHook>()
  async function create({ text }: Entries) {
    setCreated(await api.hooks.create({ name: text('hook'), group_id: groupId }))
  }
  return (
    <Section title={t('Webhooks')}>
      <p class="soft">
        {groupId
          ? t('A webhook lets a tool post in this group.')
          : t('A webhook lets a tool post to the whole site.')}{' '}
        {t(
          'Give its address to anything that can post to Slack. It stops when whoever made it leaves.',
        )}
      </p>
      <Form submit={t('Create webhook')} action={create} clears>
        <Field
          name="hook"
          label={t('Name to post under')}
          maxLength={MAX_DISPLAY_NAME_LENGTH}
          required
        />
      </Form>
      {created && <Secret label={t('Here is its address.')} value={created.url} />}
      <List of={hooks} class="rows" empty={null}>
        {({ id, name, last_used_at, stopped }) => (
          <li key={id}>
            <div class="grow">
              <bdi>{name}</bdi>
              <p class="soft">{lastUsed(last_used_at)}</p>
              {stopped && <strong>{STOPPED[stopped]}</strong>}
            </div>
            <DeleteButton
              noun="webhook"
              excerpt={name}
              remove={() => api.hooks.revoke(id)}
              onDeleted={() => created?.id === id && setCreated(undefined)}
            />
          </li>
        )}
      </List>
    </Section>
  )
}
