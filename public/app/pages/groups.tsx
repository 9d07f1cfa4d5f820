import type { VNode } from 'preact'
import type { Group } from '../../../client/index.js'
import { ID_TEXT } from '../../../model/bounds.js'
import { ActionButton } from '../../shared/form.js'
import { address } from '../../shared/history.js'
import { Icon } from '../../shared/icon.js'
import { List, pageListing } from '../../shared/listing.js'
import { Loaded, Loading } from '../../shared/loaded.js'
import { mediaSignal } from '../../shared/media.js'
import { Empty, NamedRow, Page, Section } from '../../shared/page.js'
import type { Dependency } from '../../shared/query.js'
import type { PageProps } from '../../shared/router.js'
import { Tabs, Tally } from '../../shared/shell.js'
import { rich, t } from '../../shared/words.js'
import { askToMakeGroup } from '../audiences/group-form.js'
import { GroupMembers, membersOf } from '../audiences/group-members.js'
import { groupIcon, groupOf, groupPath, markerOf, ownGroups } from '../audiences/queries.js'
import { MarkedFeed } from '../chirps/marked-feed.js'
import { RichText } from '../chirps/rich-text.js'
import { Composer } from '../composing/composer.js'
import { newChirpDraft } from '../composing/draft.js'
import { copied } from '../device/copy.js'
import { hasSide } from '../frame/side.js'
import { badgeFor } from '../live/updates.js'
import { HandleLink } from '../people/name.js'
import { PersonRow } from '../people/people.js'
import { api, member, memberId } from '../session.js'
import { site } from '../site.js'
import { Files, Pinned, PinsInBrief } from './kept.js'
import { MissingPage } from './missing.js'
import '../audiences/audiences.css'

export function GroupsPage(): VNode {
  const mayMake = site().group_makers === 'anyone' || member.value?.is_moderator
  const listing = pageListing('groups', { load: api.groups.list, topics: ['groups'] })
  const own = ownGroups().data ?? []
  const hasOthers = listing.data?.items.some((it) => !it.membership)
  const make = (
    <button class="primary" onClick={askToMakeGroup}>
      {t('New group')}
    </button>
  )

  return (
    <Page title={t('Groups')} actions={mayMake && make}>
      <Invitations />
      {own.length > 0 && (
        <ul class="rows card">
          {own.map((group) => (
            <GroupRow key={group.id} group={group} />
          ))}
        </ul>
      )}
      {hasOthers && <h2>{t('Open groups to join')}</h2>}
      <List
        of={listing}
        class={hasOthers ? 'rows card' : 'rows'}
        empty={
          <Empty title={t('No groups yet')}>
            {t('A group is a place for one subject. It can be open or private.')}
          </Empty>
        }
      >
        {(group) => !group.membership && <GroupRow key={group.id} group={group} />}
      </List>
    </Page>
  )
}

const VISIBILITIES = { open: t('group|Open'), private: t('group|Private') }

const factsOf = ({ visibility, member_count: count }: Group) =>
  `${VISIBILITIES[visibility]} · ${t('{count, plural, one {# member} other {# members}}', { count })}`

function GroupRow({ group }: { group: Group }) {
  const { id, name, description, membership } = group
  return (
    <li data-place={`group ${id}`}>
      <a class="grow entry" href={groupPath(id)}>
        <Icon name={groupIcon(group)} size={24} />
        <span class="grow">
          <bdi>{name}</bdi>
          <span class="soft">
            {factsOf(group)}
            {description && ' · '}
            <bdi>{description}</bdi>
          </span>
        </span>
        <Tally badge={badgeFor(membership?.unread)} />
      </a>
      {!membership && <JoinButton id={id} />}
    </li>
  )
}

function JoinButton({ id }: { id: number }) {
  return (
    <ActionButton stale={['groups']} action={() => api.groups.putMember(id, memberId.value ?? 0)}>
      {t('group|Join')}
    </ActionButton>
  )
}

const FEW_MEMBERS = 12

/** Beside a group's pages, on a wide screen. */
function GroupSide({ group: { id, member_count } }: { group: Group }) {
  const members = membersOf(id).data?.items.slice(0, FEW_MEMBERS)
  return (
    <div class="side stack">
      <PinsInBrief group_id={id} />
      <Section title={t('People in this group')}>
        <ul class="rows">
          {members?.map((it) => (
            <PersonRow key={it.id} id={it.id}>
              {it.is_owner && <span class="badge">{t('Owner')}</span>}
            </PersonRow>
          ))}
        </ul>
        {member_count > FEW_MEMBERS && (
          <a href={`${groupPath(id)}/members`}>{t('See all members')}</a>
        )}
      </Section>
    </div>
  )
}

export function GroupPage({ params: { id = '' } }: PageProps): VNode {
  if (!ID_TEXT.test(id)) return <MissingPage />
  const group = groupOf(Number(id))
  const path = groupPath(Number(id))
  const tabs = [
    { href: path, label: t('Chirps'), Content: GroupFeed },
    { href: `${path}/pinned`, label: t('Pinned'), Content: GroupPins },
    { href: `${path}/files`, label: t('Files'), Content: GroupFiles },
    { href: `${path}/members`, label: t('Members and settings'), Content: GroupMembers },
  ]
  const { Content = GroupFeed } = tabs.find((it) => it.href === address.value.path) ?? {}
  return (
    <>
      <Page
        title={group?.name ?? t('Group')}
        parent="/app/groups"
        actions={group && !group.membership && <JoinButton id={group.id} />}
      >
        <Loaded from={ownGroups()}>{() => group === undefined && <Loading />}</Loaded>
        {group === null && (
          <Empty title={t('Group not found')}>
            {t('This group was deleted, or you are not in it.')}
          </Empty>
        )}
        {group && (
          <>
            <div>
              <p class="soft">{factsOf(group)}</p>
              {group.description && <RichText text={group.description} />}
            </div>
            <Tabs label={t('Group')} tabs={tabs} />
            <Content key={id} group={group} />
          </>
        )}
      </Page>
      {group && hasSide.value && <GroupSide group={group} />}
    </>
  )
}

const GroupPins = ({ group }: { group: Group }) => <Pinned group_id={group.id} />
const GroupFiles = ({ group }: { group: Group }) => <Files group_id={group.id} />

/** There a box would push the chirps off the screen, and the button among the tabs writes to the group. */
const isPhone = mediaSignal('(max-width: 50rem)')

function GroupFeed({ group: { id, membership } }: { group: Group }) {
  return (
    <>
      {membership && !isPhone.value && (
        <div class="bubble writing">
          <Composer kind="chirp" to={{ group_id: id }} draft={newChirpDraft(id)} />
        </div>
      )}
      <MarkedFeed
        name={`group ${id}`}
        load={copied(`groups/${id}`, (query, reading) => api.groups.chirps(id, query, reading))}
        news={`within:${id}`}
        holds={() => true}
        marker={membership ? markerOf('groups', id, membership) : undefined}
        empty={<Empty title={t('No chirps yet')}>{t('Write the first chirp.')}</Empty>}
      />
    </>
  )
}

const STALE: Dependency[] = ['groups', 'notifications']

const invitedBy = (handle: string) =>
  rich('Invited by {handle}', { handle: <HandleLink handle={handle} /> })

/** The groups that the member is invited to, if there are any. */
function Invitations(): VNode | null {
  const listing = pageListing('invitations', { load: api.groups.invitations, topics: STALE })
  const me = memberId.value ?? 0
  if (!listing.data?.items.length) return null
  return (
    <Section title={t('Invitations')}>
      <List of={listing} class="rows" empty={null}>
        {({ id, name, visibility, inviter: { handle } }) => (
          <NamedRow
            key={id}
            name={name}
            details={[`${VISIBILITIES[visibility]} · `, invitedBy(handle)]}
          >
            <ActionButton stale={STALE} action={() => api.groups.putMember(id, me)}>
              {t('Accept')}
            </ActionButton>
            <ActionButton
              class="quiet"
              stale={STALE}
              action={() => api.groups.removeMember(id, me)}
            >
              {t('Decline')}
            </ActionButton>
          </NamedRow>
        )}
      </List>
    </Section>
  )
}
