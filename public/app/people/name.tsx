import type { VNode } from 'preact'
import { isBlank } from '../../../model/chirp-text.js'
import type { Chirp } from '../../../model/chirps.js'
import { profilePath } from '../paths.js'

export function Name({ of: person }: { of: Chirp['author'] }): VNode {
  const name = isBlank(person.display_name) ? '' : person.display_name
  return (
    <a class="name" href={profilePath(person.handle)}>
      {name && <bdi>{name}</bdi>} <span class={name && 'soft'}>@{person.handle}</span>{' '}
      {person.is_chirpy_red && <span class="badge red">Red</span>}
    </a>
  )
}
