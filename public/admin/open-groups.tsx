import type { VNode } from 'preact'
import { counted } from '../shared/counted.js'
import { DeleteButton } from '../shared/delete-button.js'
import { ActionButton } from '../shared/form.js'
import { List, pageListing } from '../shared/listing.js'
import { Section } from '../shared/page.js'
import { operator } from './api.js'

export function OpenGroups(): VNode {
  const { groups } = operator
  return (
    <Section title="Open groups">
      <List
        of={pageListing('groups', { load: groups.list })}
        class="rows"
        empty={
          <p class="soft">
            None yet. Members make them in the web app. Private ones are not shown here.
          </p>
        }
      >
        {({ id, name, member_count, is_default }) => (
          <li key={id}>
            <div class="grow">
              <bdi>{name}</bdi>
              <p class="soft">
                {counted(member_count, 'member')}
                {is_default && ' · newcomers join it'}
              </p>
            </div>
            <ActionButton action={() => groups[is_default ? 'undefault' : 'default'](id)}>
              {is_default ? 'Stop adding newcomers' : 'Add newcomers to it'}
            </ActionButton>
            <DeleteButton
              noun="group"
              excerpt={`${name}, with all its chirps`}
              remove={() => groups.delete(id)}
            />
          </li>
        )}
      </List>
    </Section>
  )
}
