import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { DeleteButton } from '../../shared/delete-button.js'
import { ActionButton, Problem, useTask } from '../../shared/form.js'
import { List, pageListing } from '../../shared/listing.js'
import { Loaded } from '../../shared/loaded.js'
import { Page, Section } from '../../shared/page.js'
import { PickButton } from '../../shared/pick-button.js'
import { rich, t } from '../../shared/words.js'
import { operator, savedSettings } from '../api.js'
import { SettingsForm } from '../setting-forms.js'

export function SitePage(): VNode {
  return (
    <Page title={t('Site')} width="wide">
      <Loaded from={savedSettings()}>
        {(saved) => (
          <>
            {saved.values.visibility === 'members' && saved.values.signup === 'open' && (
              <p class="problem" role="alert">
                {rich(
                  'This site is for members only, but anyone can sign up, and so read it. <link>Make it by invitation</link>.',
                  { link: (it) => <a href="/admin/signup">{it}</a> },
                )}
              </p>
            )}
            <Section title={t('Details')}>
              <SettingsForm of={saved} section="Site" submit={t('Save')} />
            </Section>
            <OpenGroups />
            <SiteLogo url={saved.logo_url} />
          </>
        )}
      </Loaded>
    </Page>
  )
}

function OpenGroups() {
  const { groups } = operator
  return (
    <Section title={t('not private|Open groups')}>
      <List
        of={pageListing('groups', { load: groups.list })}
        class="rows"
        empty={
          <p class="soft">
            {t('None yet. Members make them in the web app. Private ones are not shown here.')}
          </p>
        }
      >
        {({ id, name, member_count, is_default }) => (
          <li key={id}>
            <div class="grow">
              <bdi>{name}</bdi>
              <p class="soft">
                {t('{count, plural, one {# member} other {# members}}', { count: member_count })}
                {is_default && ` · ${t('newcomers join it')}`}
              </p>
            </div>
            <ActionButton action={() => groups[is_default ? 'undefault' : 'default'](id)}>
              {is_default ? t('Stop adding newcomers') : t('Add newcomers to it')}
            </ActionButton>
            <DeleteButton
              noun="group"
              excerpt={t('{name}, with all its chirps', { name })}
              remove={() => groups.delete(id)}
            />
          </li>
        )}
      </List>
    </Section>
  )
}

function SiteLogo({ url }: { url: string | null }) {
  const [problem, setProblem] = useState('')
  const [, run] = useTask(setProblem)
  const upload = ([file]: File[]) =>
    file && run(() => operator.site.setLogo(file).then(() => setProblem('')))
  return (
    <Section title={t('Logo')}>
      <div class="row">
        {url && <img src={url} alt={t('The logo')} height={72} />}
        <PickButton onPick={upload}>{t('Choose a picture')}</PickButton>
        {url && (
          <ActionButton class="quiet" action={() => operator.site.removeLogo()}>
            {t('Remove it')}
          </ActionButton>
        )}
      </div>
      <Problem text={problem} />
    </Section>
  )
}
