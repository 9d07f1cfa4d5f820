import type { ComponentChildren, ComponentType, VNode } from 'preact'
import type { Profile } from '../../../client/index.js'
import { Avatar } from '../../shared/bird.js'
import { List, useListing, type Batch } from '../../shared/listing.js'
import { Section } from '../../shared/page.js'
import { api } from '../session.js'
import { Name } from './name.js'
import { FollowButton, type RelationProps } from './relations.js'
import { withStanding } from './standing.js'

interface PeopleProps {
  /** With it, Back returns to the list as it was left. */
  name?: string
  load: () => Promise<Batch<Profile>>
  button: ComponentType<RelationProps>
  class?: string
  empty: ComponentChildren
}

export function People({ name, load, button: Button, ...list }: PeopleProps): VNode {
  const people = useListing(load, name)
  return (
    <List of={people} {...list}>
      {(profile) => (
        <li key={profile.id}>
          <Avatar id={profile.id} url={profile.avatar_url} />
          <div class="grow">
            <Name of={profile} />
            <p class="soft prose">{profile.bio}</p>
          </div>
          <Button profile={withStanding(profile)} onChange={(changed) => people.replace(changed)} />
        </li>
      )}
    </List>
  )
}

const SUGGESTED = 5

export function Suggestions(): VNode {
  return (
    <Section title="People to follow">
      <People
        name="suggestions"
        load={async () => ({ items: (await api.me.suggestions()).slice(0, SUGGESTED) })}
        button={FollowButton}
        class="rows"
        empty={<p class="soft">There is nobody else to follow yet.</p>}
      />
      <a href="/app/people">See all members</a>
    </Section>
  )
}
