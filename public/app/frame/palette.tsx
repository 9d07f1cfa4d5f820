// Ctrl or Cmd+K, and the list of keys.
import type { VNode } from 'preact'
import { useEffect, useId, useState } from 'preact/hooks'
import { MAX_SEARCH_LENGTH } from '../../../model/bounds.js'
import { normalize } from '../../../model/normalize.js'
import { openDialog, tell } from '../../shared/dialog.js'
import { Check } from '../../shared/fields.js'
import { navigate } from '../../shared/history.js'
import { Icon } from '../../shared/icon.js'
import { useAfterPause } from '../../shared/pause.js'
import { frameQuery } from '../../shared/kept-queries.js'
import type { Destination } from '../../shared/shell.js'
import { t } from '../../shared/words.js'
import {
  conversationPath,
  groupDestination,
  ownGroups,
  recentConversations,
  titleOf,
} from '../audiences/queries.js'
import { profilePath, searchPath } from '../paths.js'
import { api, member } from '../session.js'
import { hasKeys } from './keys-switch.js'
import { destinations, SETTINGS } from './navigation.js'
import '../composing/composing.css'

const SHOWN = 9
const PAUSE_MS = 150
const MAX_LOADED = 200

function placesOfMember(): Destination[] {
  const me = member.value
  if (!me) return []
  const open = frameQuery(
    'groups to go to',
    (reading) => api.groups.list({ limit: MAX_LOADED }, reading),
    ['groups'],
  )
  const groups = [
    ...(ownGroups().data ?? []),
    ...(open.data?.items.filter((it) => !it.membership) ?? []),
  ]
  return [
    ...groups.map(groupDestination),
    ...recentConversations().map((it) => ({
      href: conversationPath(it.id),
      label: titleOf(it),
      icon: 'mail' as const,
    })),
    { href: '/app/mentions', label: t('Mentions'), icon: 'bell' },
    { href: profilePath(me.handle), label: t('Your profile'), icon: 'person' },
    SETTINGS,
    ...(me.is_moderator
      ? [{ href: '/app/reports', label: t('Reports'), icon: 'flag' as const }]
      : []),
  ]
}

const peopleNamed = (q: string): Destination[] | undefined =>
  frameQuery(`people to go to ${q}`, (reading) => api.users.list({ q, limit: SHOWN }, reading), [
    'people',
  ]).data?.items.map(({ handle, display_name }) => ({
    href: profilePath(handle),
    label: `${display_name} @${handle}`.trim(),
    icon: 'person',
  }))

const fold = (text: string) => normalize(text, 'NFKD').replace(/\p{M}/gu, '').toLowerCase()

function Palette() {
  const listId = useId()
  const [typed, setTyped] = useState('')
  const [chosen, setChosen] = useState(0)
  const [isEntered, setEntered] = useState(false)
  const q = typed.trim()
  const asked = useAfterPause(q, PAUSE_MS)

  const known = [...destinations().filter((it) => !it.nested), ...placesOfMember()]
    .map((place) => ({ place, at: fold(place.label).indexOf(fold(q)) }))
    .filter(({ at }) => at >= 0)
    .sort((a, b) => Number(a.at > 0) - Number(b.at > 0))
    .map(({ place }) => place)
  const people = q && q === asked ? peopleNamed(q) : undefined
  const found = [...known, ...(people ?? [])].slice(0, SHOWN)
  if (q)
    found.push({
      href: searchPath(q),
      label: t('Search for “{query}”', { query: q }),
      icon: 'search',
    })
  // Enter may come before the person who was meant has been found.
  const goal = isEntered && (!q || people || chosen < known.length) && found[chosen]?.href
  useEffect(() => void (goal && navigate(goal)), [goal])

  function onKeyDown(event: KeyboardEvent) {
    const step = { ArrowDown: 1, ArrowUp: found.length - 1, Enter: 0 }[event.key]
    if (step === undefined) return
    event.preventDefault()
    setChosen((chosen + step) % found.length)
    setEntered(step === 0)
  }
  return (
    <div class="completing palette">
      <input
        role="combobox"
        aria-label={t('A group, a person or a page')}
        placeholder={t('A group, a person or a page')}
        aria-expanded
        aria-controls={listId}
        aria-activedescendant={`${listId}-${chosen}`}
        autocomplete="off"
        dir="auto"
        maxLength={MAX_SEARCH_LENGTH}
        onInput={({ currentTarget }) => (
          setTyped(currentTarget.value),
          setChosen(0),
          setEntered(false)
        )}
        onKeyDown={onKeyDown}
      />
      <ul id={listId} role="listbox" aria-label={t('Results')}>
        {found.map(({ href, label, icon }, at) => (
          <li
            key={href}
            id={`${listId}-${at}`}
            role="option"
            aria-selected={at === chosen}
            onClick={() => navigate(href)}
          >
            <Icon name={icon} /> <bdi>{label}</bdi>
          </li>
        ))}
      </ul>
    </div>
  )
}

export const openPalette = (): void => openDialog(t('Go to'), <Palette />)

const KEYS = {
  j: t('Next chirp'),
  k: t('Previous chirp'),
  o: t('Open the chirp'),
  r: t('Reply to the chirp'),
  l: t('Like the chirp'),
  c: t('New chirp'),
  '/': t('Search'),
  'Ctrl / ⌘ K': t('Go to a group, a person or a page'),
  '?': t('Show this list'),
}

export const KeysSwitch = (): VNode => (
  <Check
    label={t('Use keyboard shortcuts on this device. Press ? to see them')}
    isOn={hasKeys.value}
    onToggle={(isOn) => (hasKeys.value = isOn)}
  />
)

export const listKeys = (): void =>
  tell(
    t('Keyboard shortcuts'),
    <>
      <dl class="keys">
        {Object.entries(KEYS).flatMap(([key, use]) => [
          <dt key={key}>
            <kbd dir="ltr">{key}</kbd>
          </dt>,
          <dd key={use}>{use}</dd>,
        ])}
      </dl>
      <KeysSwitch />
    </>,
  )
