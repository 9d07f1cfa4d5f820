import type { VNode } from 'preact'
import { Avatar } from '../../shared/bird.js'
import { Page, Section } from '../../shared/page.js'
import { pageQuery } from '../../shared/kept-queries.js'
import { t } from '../../shared/words.js'
import { RichText } from '../chirps/rich-text.js'
import { Name } from '../people/name.js'
import { api } from '../session.js'
import { site } from '../site.js'

export function AboutPage(): VNode {
  const { name, description, rules, visibility } = site()
  const staff = pageQuery('staff', api.users.staff, ['people']).data ?? []
  return (
    <Page title={t('About {site}', { site: name })} parent="/app/">
      {description && <RichText text={description} />}
      <p class="soft">
        {visibility === 'members'
          ? t('Only its members can read this site.')
          : t('Anyone can read this site.')}
      </p>
      {rules && (
        <Section title={t('Rules')}>
          <RichText text={rules} />
        </Section>
      )}
      <a href="/app/pinned">{t('See this site’s pinned chirps and files')}</a>
      {staff.length > 0 && (
        <Section title={t('Who runs this site')}>
          <ul class="rows">
            {staff.map((it) => (
              <li key={it.id}>
                <Avatar {...it} />
                <div class="grow">
                  <Name of={it} />
                </div>
                <span class="badge">{it.is_admin ? t('Administrator') : t('Moderator')}</span>
              </li>
            ))}
          </ul>
        </Section>
      )}
    </Page>
  )
}
