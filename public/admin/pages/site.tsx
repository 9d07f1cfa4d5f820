import type { VNode } from 'preact'
import type { Settings } from '../../../client/index.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { ActionButton } from '../../shared/form.js'
import { List, pageListing } from '../../shared/listing.js'
import { NamedRow, Section } from '../../shared/page.js'
import { PictureSetting } from '../../shared/pick-button.js'
import { linkTo, rich, t } from '../../shared/words.js'
import { operator } from '../api.js'
import { SettingsForm, WithSettings } from '../setting-forms.js'

export const SitePage = (): VNode => <WithSettings title={t('Site')}>{sections}</WithSettings>

const sections = ({ values, logo_url }: Settings) => (
  <>
    {values.visibility === 'members' && values.signup === 'open' && (
      <p class="problem" role="alert">
        {rich(
          'This site is for members only, but anyone can sign up, and so read it. <link>Make it by invitation</link>.',
          { link: linkTo('/admin/signup') },
        )}
      </p>
    )}
    <Section title={t('Details')}>
      <SettingsForm section="Site" submit={t('Save')} />
    </Section>
    <OpenGroups />
    <Section title={t('Logo')}>
      <PictureSetting
        url={logo_url}
        upload={operator.site.setLogo}
        remove={operator.site.removeLogo}
      >
        {logo_url && <img src={logo_url} alt={t('The logo')} height={72} />}
      </PictureSetting>
    </Section>
  </>
)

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
        {({ id, name, member_count: count, is_default }) => (
          <NamedRow
            key={id}
            name={name}
            details={[
              t('{count, plural, one {# member} other {# members}}', { count }),
              is_default && ` · ${t('newcomers join it')}`,
            ]}
          >
            <ActionButton action={() => groups[is_default ? 'undefault' : 'default'](id)}>
              {is_default ? t('Stop adding newcomers') : t('Add newcomers to it')}
            </ActionButton>
            <DeleteButton
              noun="group"
              excerpt={t('{name}, with all its chirps', { name })}
              remove={() => groups.delete(id)}
            />
          </NamedRow>
        )}
      </List>
    </Section>
  )
}
