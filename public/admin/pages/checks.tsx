import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { Problem } from '../../shared/form.js'
import { Page } from '../../shared/page.js'
import { useOnce } from '../../shared/query.js'
import { language, rich, t } from '../../shared/words.js'
import { operator } from '../api.js'

const BADGES = {
  ok: ['', t('OK')],
  off: ['', t('Off')],
  warning: ['amber', t('result of a check|Warning')],
  fault: ['red', t('Fault')],
}

export function ChecksPage(): VNode {
  const [runs, setRuns] = useState(0)
  return (
    <Page
      title={t('Checks')}
      actions={<button onClick={() => setRuns(runs + 1)}>{t('Check again')}</button>}
    >
      <Checks key={runs} />
      <p class="soft">
        {rich('{command} makes the same checks.', { command: <code>chirpy doctor</code> })}
      </p>
    </Page>
  )
}

/** Only when asked, since it logs in to the mail server and calls the provider. */
function Checks() {
  const { data, problem } = useOnce(() => operator.checks()).value
  if (!data) return problem ? <Problem text={problem} /> : <p class="loading">{t('Checking…')}</p>
  return (
    <ul class="rows card" lang="en" dir="ltr">
      {data.map(({ name, status, finding, remedy }) => (
        <li key={name}>
          <div class="grow">
            <p class="row">
              <strong>{name}</strong>{' '}
              <span lang={language} class={`badge ${BADGES[status][0]}`}>
                {BADGES[status][1]}
              </span>
            </p>
            <p>{finding}.</p>
            {remedy && <p class="soft">{remedy}.</p>}
          </div>
        </li>
      ))}
    </ul>
  )
}
