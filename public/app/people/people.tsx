import type { ComponentChildren, ComponentType, VNode } from 'preact'
import type { Profile } from '../../../client/index.js'
import { Avatar } from '../../shared/bird.js'
import { List, pageListing, type ListSource } from '../../shared/listing.js'
import { Section } from '../../shared/page.js'
import { frameQuery, type Reading } from '../../shared/query.js'
import { api } from '../session.js'
import { keepProfile, profileOf } from '../store/store.js'
import { Name } from './name.js'
import { FollowButton } from './relations.js'

type Button = ComponentType<{ profile: Profile }>

interface PeopleProps extends Pick<ListSource<Profile, unknown>, 'load' | 'topics'> {
  /** Says all that the list depends on. */
  name: string
  button: Button
  class?: string
  empty: ComponentChildren
}

const keep = (found: Profile[], reading: Reading) =>
  found.map((profile) => ({ id: keepProfile(profile, reading) }))

export function People({ name, load, topics, button, ...list }: PeopleProps): VNode {
  return (
    <List of={pageListing(name, { load, keep, topics })} {...list}>
      {({ id }) => <PersonRow key={id} id={id} button={button} />}
    </List>
  )
}

export function PersonRow(props: {
  id: number
  button?: Button
  children?: ComponentChildren
}): VNode {
  const { id, button: Button, children } = props
  const profile = profileOf(id)
  return (
    <li data-place={`member ${id}`}>
      <Avatar id={id} url={profile.avatar_url} />
      <div class="grow">
        <Name of={profile} />
        <p class="soft prose">{profile.bio}</p>
      </div>
      {Button && <Button profile={profile} />}
      {children}
    </li>
  )
}

const SUGGESTED = 5

export function Suggestions(): VNode | null {
  const load = async (reading: Reading) =>
    keep((await api.me.suggestions(reading)).slice(0, SUGGESTED), reading)
  const people = frameQuery('suggestions', load, ['rankings', 'follows']).data
  if (!people) return null
  return (
    <Section title="People to follow" class="suggestions">
      {people.length === 0 ? (
        <p class="soft">There is nobody else to follow yet.</p>
      ) : (
        <ul class="rows">
          {people.map(({ id }) => (
            <PersonRow key={id} id={id} button={FollowButton} />
          ))}
        </ul>
      )}
      <a href="/app/people">See all members</a>
    </Section>
  )
}
