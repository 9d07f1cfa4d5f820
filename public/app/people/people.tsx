import type { ComponentChildren, ComponentType, VNode } from 'preact'
import type { Page, Profile } from '../../../client/index.js'
import { Avatar } from '../../shared/bird.js'
import { List, useListing } from '../../shared/listing.js'
import { Name } from './name.js'
import type { RelationProps } from './relations.js'

interface PeopleProps {
  load: () => Promise<Page<Profile>>
  button: ComponentType<RelationProps>
  class?: string
  empty: ComponentChildren
}

export function People({ load, button: Button, ...list }: PeopleProps): VNode {
  const people = useListing(load)
  return (
    <List of={people} {...list}>
      {(profile) => (
        <li key={profile.id}>
          <Avatar id={profile.id} />
          <div class="grow">
            <Name of={profile} />
            <p class="soft prose">{profile.bio}</p>
          </div>
          <Button profile={profile} onChange={(changed) => people.replace(changed)} />
        </li>
      )}
    </List>
  )
}
