import type { VNode } from 'preact'
import { Loaded } from '../../shared/loaded.js'
import { pageQuery } from '../../shared/kept-queries.js'
import { Ago } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { api } from '../session.js'
import { ChirpBody } from './chirp-body.js'

function describe(age: number, count: number): string {
  if (age === 0) return t('version|Latest')
  return age === count - 1 ? t('version|Original') : t('version|Earlier')
}

export function Versions({ id }: { id: number }): VNode {
  const history = pageQuery(`history of ${id}`, (reading) => api.chirps.history(id, reading), [
    `chirp:${id}`,
  ])
  return (
    <Loaded from={history}>
      {(versions) => (
        <ol class="stack tight">
          {versions.toReversed().map((version, age) => (
            <li key={version.created_at}>
              <p class="soft">
                {describe(age, versions.length)} · <Ago at={version.created_at} />
              </p>
              <blockquote>
                <ChirpBody chirp={version} whole />
              </blockquote>
            </li>
          ))}
        </ol>
      )}
    </Loaded>
  )
}
