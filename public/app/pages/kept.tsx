// What stays: the pinned chirps and the files of the site, or of a group.
import type { VNode } from 'preact'
import { summaryOf } from '../../../model/chirp-summary.js'
import { address } from '../../shared/history.js'
import { List, pageListing } from '../../shared/listing.js'
import { Empty, Page, Section } from '../../shared/page.js'
import { Tabs } from '../../shared/shell.js'
import { Ago } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { groupPath } from '../audiences/queries.js'
import { DocumentLink } from '../chirps/chirp-body.js'
import { Feed, feedListing, type FeedSource } from '../chirps/feed.js'
import { chirpPath } from '../paths.js'
import { Name } from '../people/name.js'
import { api } from '../session.js'
import { keepListed } from '../store/chirp-lists.js'
import { chirpOf, personOf } from '../store/store.js'
import '../audiences/audiences.css'

/** Empty for the whole site. */
interface Place {
  group_id?: number
}

const FEW_PINS = 5
const TABS = [
  { href: '/app/pinned', label: t('Pinned') },
  { href: '/app/files', label: t('Files') },
]

export function KeptPage(): VNode {
  const isFiles = address.value.path === '/app/files'
  return (
    <Page title={isFiles ? t('Files') : t('Pinned')} parent="/app/">
      <Tabs label={t('Pinned and files')} tabs={TABS} />
      {isFiles ? <Files /> : <Pinned />}
    </Page>
  )
}

const pinsOf = ({ group_id }: Place): FeedSource => ({
  name: `pinned in ${group_id}`,
  load: (query, reading) => api.chirps.pinned({ ...query, group_id }, reading),
  topics: [group_id ? `audience:${group_id}` : 'announcements'],
})

export function Pinned(place: Place): VNode {
  const advice = place.group_id
    ? t('An owner of this group can pin a chirp from its menu.')
    : t('A moderator can pin a chirp from its menu. Announcements are here too.')
  return (
    <Feed {...pinsOf(place)} empty={<Empty title={t('Nothing is pinned yet')}>{advice}</Empty>} />
  )
}

/** A line for each of a group's newest pins. */
export function PinsInBrief({ group_id }: Required<Place>): VNode | null {
  const pins = (feedListing(pinsOf({ group_id })).data?.items ?? []).flatMap(
    (it) => chirpOf(it.id) ?? [],
  )
  if (pins.length === 0) return null
  return (
    <Section title={t('Pinned')}>
      <ul class="rows">
        {pins.slice(0, FEW_PINS).map((chirp) => (
          <li key={chirp.id}>
            <a class="grow entry" href={chirpPath(chirp.id)}>
              <span class="grow">
                <bdi>{summaryOf(chirp, t)}</bdi>
              </span>
            </a>
          </li>
        ))}
      </ul>
      {pins.length > FEW_PINS && (
        <a href={`${groupPath(group_id)}/pinned`}>{t('See all pinned chirps')}</a>
      )}
    </Section>
  )
}

export function Files({ group_id }: Place): VNode {
  const listing = pageListing(`files in ${group_id}`, {
    load: (query, reading) => api.media.listFiles({ ...query, group_id }, reading),
    keep: keepListed,
    topics: ['edits', group_id ? `within:${group_id}` : 'chirps'],
  })
  const empty = (
    <Empty title={t('No files yet')}>
      {t('The files that members attach to chirps appear here.')}
    </Empty>
  )
  return (
    <List of={listing} empty={empty}>
      {({ id }) => <FilesOf key={id} id={id} />}
    </List>
  )
}

/** A warning stands in for the files' names, as it does on the chirp. */
function FilesOf({ id }: { id: number }): VNode | null {
  const chirp = chirpOf(id)
  if (!chirp?.files) return null
  return (
    <li data-place={id}>
      <div class="grow stack tight">
        {chirp.warning ? (
          <bdi>{chirp.warning}</bdi>
        ) : (
          chirp.files.map((it) => <DocumentLink key={it.id} {...it} />)
        )}
        <p class="row soft">
          <Name of={personOf(chirp.author_id)} />
          <Ago at={chirp.created_at} />
          <a href={chirpPath(id)}>{t('See the chirp')}</a>
        </p>
      </div>
    </li>
  )
}
