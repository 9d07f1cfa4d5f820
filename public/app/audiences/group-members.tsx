// A group's second tab: what one hears of it, who is in it, and what its owners can do.
import type { VNode } from 'preact'
import type { Group, GroupMember, Membership, Profile } from '../../../client/index.js'
import { ask, tell } from '../../shared/dialog.js'
import { nullIfMissing } from '../../shared/failure.js'
import { Choice } from '../../shared/fields.js'
import { ActionButton, useChoices } from '../../shared/form.js'
import { navigate } from '../../shared/history.js'
import { List, pageListing, type Listing } from '../../shared/listing.js'
import { Section } from '../../shared/page.js'
import { outdate } from '../../shared/kept-queries.js'
import type { Dependency, Reading } from '../../shared/query.js'
import { t } from '../../shared/words.js'
import { PersonRow } from '../people/people.js'
import { api, member, memberId } from '../session.js'
import { Webhooks } from '../settings/webhooks.js'
import { site } from '../site.js'
import { keepProfile } from '../store/store.js'
import { askToEditGroup } from './group-form.js'
import { PeoplePicker } from './picking.js'
import { ownGroups } from './queries.js'

const LEVELS = { all: t('Every chirp'), mentions: t('Mentions and replies'), none: t('Nothing') }

const STALE: Dependency[] = ['page', 'groups']

export const membersOf = (
  id: number,
  invited = false,
): Listing<Pick<GroupMember, 'id' | 'is_owner'>, GroupMember> =>
  pageListing(`${invited ? 'invited to' : 'members of'} ${id}`, {
    load: (query, reading) => api.groups.members(id, { ...query, invited }, reading),
    keep: (found: GroupMember[], reading: Reading) =>
      found.map(({ is_owner, ...profile }) => ({ id: keepProfile(profile, reading), is_owner })),
    topics: [`audience:${id}`],
    pageSize: 200,
  })

export function GroupMembers({ group }: { group: Group }): VNode {
  const { id, membership } = group
  const isAmong = (invited: boolean, profile: Profile) =>
    membersOf(id, invited).data?.items.some((it) => it.id === profile.id)
  function Add({ profile }: { profile: Profile }) {
    if (isAmong(false, profile)) return <span class="badge">{t('In the group')}</span>
    if (isAmong(true, profile)) return <span class="badge">{t('Invited')}</span>
    return (
      <ActionButton stale={STALE} action={() => api.groups.putMember(id, profile.id)}>
        {t('Add')}
      </ActionButton>
    )
  }
  const addPeople = () => tell(t('Add people'), <PeoplePicker button={Add} />)
  return (
    <>
      {membership && <Hearing id={id} {...membership} />}
      <Section title={t('Members')}>
        {membership?.is_owner && (
          <div class="row">
            <button class="primary" onClick={addPeople}>
              {t('Add people')}
            </button>
            <span class="soft">{t('They will also see all earlier chirps.')}</span>
          </div>
        )}
        <List of={membersOf(id)} class="rows" empty={<p class="soft">{t('Nobody.')}</p>}>
          {(it) => (
            <PersonRow key={it.id} id={it.id}>
              <Standing group={group} userId={it.id} isOwner={it.is_owner} />
            </PersonRow>
          )}
        </List>
      </Section>
      {membership?.is_owner && <Invited id={id} />}
      {(membership?.is_owner || member.value?.is_moderator) && <Webhooks groupId={id} />}
      {membership && <Ending group={group} />}
    </>
  )
}

const RemoveButton = ({ id, userId, label }: { id: number; userId: number; label: string }) => (
  <ActionButton class="quiet" stale={STALE} action={() => api.groups.removeMember(id, userId)}>
    {label}
  </ActionButton>
)

function Invited({ id }: { id: number }) {
  const listing = membersOf(id, true)
  if (!listing.data?.items.length) return null
  return (
    <Section title={t('Invited')}>
      <p class="soft">
        {t('These people limit who can write to them, so they join only if they accept.')}
      </p>
      <List of={listing} class="rows" empty={null}>
        {(it) => (
          <PersonRow key={it.id} id={it.id}>
            <RemoveButton id={id} userId={it.id} label={t('invitation|Withdraw')} />
          </PersonRow>
        )}
      </List>
    </Section>
  )
}

function Hearing({ id, ...membership }: Membership & { id: number }) {
  const setting = useChoices(membership, (changes) =>
    api.groups.putMember(id, memberId.value ?? 0, changes).then(() => ownGroups().reload()),
  )
  return (
    <Section title={t('Notifications from this group')}>
      <div class="fields">
        <Choice {...setting('notify')} label={t('Notify me of')} options={LEVELS} />
        {site().mail && (
          <Choice
            {...setting('by_mail')}
            label={t('Mail me the notifications that I miss')}
            options={{ true: t('At most once a day'), false: t('Never') }}
          />
        )}
      </div>
    </Section>
  )
}

function Standing({ group, userId, isOwner }: { group: Group; userId: number; isOwner: boolean }) {
  const { id, membership } = group
  return (
    <>
      {isOwner && <span class="badge">{t('Owner')}</span>}
      {membership?.is_owner && userId !== memberId.value && (
        <>
          <ActionButton
            class="quiet"
            action={() => api.groups.putMember(id, userId, { is_owner: !isOwner })}
          >
            {isOwner ? t('Remove as owner') : t('Make owner')}
          </ActionButton>
          <RemoveButton id={id} userId={userId} label={t('Remove')} />
        </>
      )}
    </>
  )
}

function Ending({ group }: { group: Group }) {
  const { id, name, visibility, membership } = group
  function confirm(title: string, submit: string, text: string, end: () => Promise<void>) {
    async function action() {
      await end().catch(nullIfMissing)
      navigate('/app/groups')
      outdate(STALE, true)
    }
    return () => ask({ title, text, submit, danger: true, action })
  }
  const afterLeaving =
    visibility === 'open'
      ? t('You can join again later.')
      : t('You will not be able to read this group, unless an owner adds you again.')
  return (
    <div class="row">
      {membership?.is_owner && (
        <button onClick={() => askToEditGroup(group)}>{t('Edit this group')}</button>
      )}
      <button
        onClick={confirm(t('Leave {group}?', { group: name }), t('group|Leave'), afterLeaving, () =>
          api.groups.removeMember(id, memberId.value ?? 0),
        )}
      >
        {t('Leave this group')}
      </button>
      {membership?.is_owner && (
        <button
          class="danger"
          onClick={confirm(
            t('Delete {group}?', { group: name }),
            t('Delete'),
            t('All the chirps in this group will be deleted too. This cannot be undone.'),
            () => api.groups.delete(id),
          )}
        >
          {t('Delete this group')}
        </button>
      )}
    </div>
  )
}
