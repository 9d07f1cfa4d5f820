import type { VNode } from 'preact'
import { isBlank } from '../../../model/chirp-text.js'
import type { Chirp } from '../../../model/chirps.js'
import { tell } from '../../shared/dialog.js'
import { t } from '../../shared/words.js'
import { profilePath } from '../paths.js'

export function Name({ of: person }: { of: Chirp['author'] }): VNode {
  const name = isBlank(person.display_name) ? '' : person.display_name
  return (
    <span class="name">
      <a href={profilePath(person.handle)}>
        {name && <bdi>{name}</bdi>}{' '}
        <span class={name && 'soft'} dir="ltr">
          @{person.handle}
        </span>
      </a>{' '}
      {person.is_bot && <span class="badge">{t('Bot')}</span>}
      {person.is_chirpy_red && <RedBadge label={t('short for the paid plan|Red')} />}
    </span>
  )
}

export const nameOf = ({ display_name, handle }: Chirp['author']): string =>
  display_name || `@${handle}`

export const Stressed = ({ text }: { text: string }): VNode => (
  <strong>
    <bdi>{text}</bdi>
  </strong>
)

export const HandleLink = ({ handle }: { handle: string }): VNode => (
  <a href={profilePath(handle)} dir="ltr">
    @{handle}
  </a>
)

const RED = t(
  'This member pays for Chirpy Red, which supports the site. It does not prove who they are.',
)

const explainRed = () => tell('Chirpy Red', <p>{RED}</p>)

export const RedBadge = ({ label }: { label: string }): VNode => (
  <button type="button" class="badge red" title={RED} onClick={explainRed}>
    {label}
  </button>
)
