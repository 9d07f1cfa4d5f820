import type { VNode } from 'preact'
import { Problem } from '../../shared/form.js'
import { apiOrigin } from '../../shared/origin.js'
import { Page } from '../../shared/page.js'
import { useOnce } from '../../shared/query.js'
import { t } from '../../shared/words.js'
import { api } from '../session.js'

/** Takes an administrator's login on to the console. */
export function ConsolePage(): VNode {
  const home = `${apiOrigin}/admin/overview`
  const { problem } = useOnce(() => api.me.openConsole().then(() => location.replace(home))).value
  return (
    <Page title={t('The console')} width="narrow">
      {!problem && <p class="loading">{t('Opening…')}</p>}
      <Problem text={problem} />
      {problem && <a href={home}>{t('Use the operator’s password')}</a>}
    </Page>
  )
}
