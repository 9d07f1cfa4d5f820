import type { ComponentChildren, ComponentType, VNode } from 'preact'
import type { Profile } from '../../../model/users.js'
import { Avatar } from '../../shared/bird.js'
import { ask } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { List, pageListing, type ListSource } from '../../shared/listing.js'
import { Section } from '../../shared/page.js'
import { frameQuery } from '../../shared/kept-queries.js'
import type { Reading } from '../../shared/query.js'
import { t } from '../../shared/words.js'
import { goToLogIn } from '../paths.js'
import { api, memberId } from '../session.js'
import { site } from '../site.js'
import { keepProfile, patchMember, profileOf } from '../store/store.js'
import { Name } from './name.js'

type Button = ComponentType<{ profile: Profile }>

interface PeopleProps extends Pick<ListSource<Profile, unknown>, 'load' | 'topics'> {
  /** Says all that the list depends on. */
  name: string
  button?: Button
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

type RowProps = { id: number; button?: Button; children?: ComponentChildren }

export function PersonRow({ id, button: Button, children }: RowProps): VNode {
  const profile = profileOf(id)
  return (
    <li data-place={`member ${id}`}>
      <Avatar {...profile} />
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
const keepSuggested = (found: Profile[], reading: Reading) =>
  keep(found.slice(0, SUGGESTED), reading)

/** Nothing where Home shows everyone, since following adds nothing to it. */
export function Suggestions(): VNode | null {
  if (site().home === 'everyone') return null
  const people = frameQuery(
    'suggestions',
    async (reading) => keepSuggested(await api.me.suggestions(reading), reading),
    ['rankings', 'follows'],
    { absorb: (_, { suggestions }, reading) => suggestions && keepSuggested(suggestions, reading) },
  ).data
  if (!people) return null
  return (
    <Section title={t('People to follow')} class="suggestions">
      {people.length === 0 ? (
        <p class="soft">{t('There is nobody else to follow yet.')}</p>
      ) : (
        <ul class="rows">
          {people.map(({ id }) => (
            <PersonRow key={id} id={id} button={FollowButton} />
          ))}
        </ul>
      )}
      <a href="/app/people">{t('See all members')}</a>
    </Section>
  )
}

export function FollowButton({ profile }: { profile: Profile }): VNode | null {
  const { id, following } = profile
  if (memberId.value === id || profile.blocked) return null

  async function toggle() {
    if (!memberId.value) return goToLogIn()
    await api.users[following ? 'unfollow' : 'follow'](id)
    patchMember({ id, following: !following })
  }

  return (
    <ActionButton stale={[`profile:${id}`]} action={toggle}>
      {following ? t('Unfollow') : t('verb|Follow')}
    </ActionButton>
  )
}

export function MuteButton({ profile: { id, muted } }: { profile: Profile }): VNode {
  async function toggle() {
    await api.users[muted ? 'unmute' : 'mute'](id)
    patchMember({ id, muted: !muted })
  }
  return <ActionButton action={toggle}>{muted ? t('Unmute') : t('verb|Mute')}</ActionButton>
}

export function BlockButton({ profile: { id, handle, blocked } }: { profile: Profile }): VNode {
  async function toggle() {
    await api.users[blocked ? 'unblock' : 'block'](id)
    patchMember({ id, blocked: !blocked })
  }
  if (blocked) return <ActionButton action={toggle}>{t('Unblock')}</ActionButton>
  const confirm = () =>
    ask({
      title: t('Block {handle}?', { handle: `@${handle}` }),
      text: t(
        'You will stop following each other, and you will not see their chirps in your lists. They will not be able to follow you or notify you, or to reply to, like, react to or repost your chirps. They can still read what you post.',
      ),
      submit: t('verb|Block'),
      danger: true,
      action: toggle,
    })
  return <button onClick={confirm}>{t('verb|Block')}</button>
}
