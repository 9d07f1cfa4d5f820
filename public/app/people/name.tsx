import type { VNode } from 'preact'
import type { Chirp } from '../../../model/chirps.js'
import { profilePath } from '../paths.js'

export function Name({ of: person }: { of: Chirp['author'] }): VNode {
  return (
    <a class="name" href={profilePath(person.handle)}>
      {person.display_name && <bdi>{person.display_name}</bdi>}{' '}
      <span class={person.display_name && 'soft'}>@{person.handle}</span>{' '}
      {person.is_chirpy_red && <span class="badge red">Red</span>}
    </a>
  )
}
