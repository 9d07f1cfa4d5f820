import type { VNode } from 'preact'
import { ActionButton } from '../../shared/form.js'
import { pageQuery } from '../../shared/query.js'
import { Ago } from '../../shared/time.js'
import { api } from '../session.js'

/** What moderators have told the member. */
export function Notices(): VNode[] {
  const told = pageQuery('notices', (reading) => api.me.notices({}, reading), ['account']).data
  return (told?.items ?? []).map(({ id, text, created_at }) => (
    <div key={id} class="problem row">
      <p class="grow prose">
        {text} · <Ago at={created_at} />
      </p>
      <ActionButton action={() => api.me.dismissNotice(id)}>Dismiss</ActionButton>
    </div>
  ))
}
