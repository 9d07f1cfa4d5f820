// What can act as the member: their sessions, apps and API tokens.
import type { ComponentChildren, VNode } from 'preact'
import { useState } from 'preact/hooks'
import { MAX_TOKEN_NAME_LENGTH } from '../../../model/bounds.js'
import type { ApiToken, CreatedApiToken } from '../../../model/users.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { nullIfMissing } from '../../shared/failure.js'
import { Check, Choice, Field } from '../../shared/fields.js'
import { ActionButton, Form, Secret, type Entries } from '../../shared/form.js'
import { List, pageListing } from '../../shared/listing.js'
import { apiOrigin } from '../../shared/origin.js'
import { NamedRow, Section } from '../../shared/page.js'
import { Ago, formatDay } from '../../shared/time.js'
import { linkTo, rich, t } from '../../shared/words.js'
import { api } from '../session.js'

/* eslint-disable chirpy/no-stray-words -- Makers' names are not translated. */
// In order: most browsers also claim to be those after them.
const BROWSERS = { Edg: 'Edge', Firefox: 'Firefox', Chrome: 'Chrome', Safari: 'Safari' }
const SYSTEMS = ['Android', 'iPhone', 'iPad', 'Windows', 'Mac', 'Linux']
/* eslint-enable chirpy/no-stray-words */

function describeDevice(userAgent: string) {
  const browser = Object.entries(BROWSERS).find(([mark]) => userAgent.includes(mark))?.[1]
  const system = SYSTEMS.find((name) => userAgent.includes(name))
  return browser && system
    ? t('{browser} on {system}', { browser, system })
    : userAgent || t('An unnamed program')
}

export const lastUsed = (at: string | null): ComponentChildren =>
  at ? rich('Last used {time}', { time: <Ago at={at} /> }) : t('Never used')

export function Sessions(): VNode {
  const sessions = pageListing('sessions', { load: api.me.sessions, topics: ['account'] })
  const end = (id: number) => api.me.endSession(id).catch(nullIfMissing)
  return (
    <Section title={t('Sessions')}>
      <List of={sessions} class="rows" empty={null}>
        {(session) => (
          <li key={session.id}>
            <div class="grow">
              <bdi title={session.user_agent}>{describeDevice(session.user_agent)}</bdi>
              <p class="soft">
                {t('Began {date}', { date: formatDay(session.created_at) })} ·{' '}
                {lastUsed(session.last_used_at)}
              </p>
            </div>
            {session.current ? (
              <span class="badge">{t('This session')}</span>
            ) : (
              <ActionButton action={() => end(session.id)}>{t('End session')}</ActionButton>
            )}
          </li>
        )}
      </List>
    </Section>
  )
}

const SCOPES = { read: t('Read only'), write: t('Read and write') }
const PRIVATE_SCOPES = {
  read: t('Read only, with groups and messages'),
  write: t('Read and write, with groups and messages'),
}

export function ApiTokens(): VNode {
  const tokens = pageListing('tokens', { load: api.me.tokens, topics: ['account'] })
  const [created, setCreated] = useState<CreatedApiToken>()

  async function create({ text, has }: Entries) {
    const scope = text('scope') as ApiToken['scope']
    setCreated(await api.me.createToken({ name: text('name'), scope, private: has('private') }))
  }

  return (
    <Section title={t('Apps and API tokens')}>
      <p class="soft">
        {rich(
          'To use a Mastodon app, give it {host} as your server. A token lets a script or an assistant use <link>the API</link> as you. Neither can change your email or password.',
          {
            host: <strong>{new URL(apiOrigin || location.origin).host}</strong>,
            link: linkTo(`${apiOrigin}/api/docs`),
          },
        )}
      </p>
      <Form submit={t('Create token')} action={create} clears>
        <div class="fields">
          <Field name="name" label={t('Token name')} maxLength={MAX_TOKEN_NAME_LENGTH} required />
          <Choice name="scope" label={t('noun|Access')} options={SCOPES} />
        </div>
        <Check name="private" label={t('Let it into your groups and direct messages')} />
      </Form>
      {created && <Secret label={t('Here is your token.')} value={created.token} />}
      <List of={tokens} class="rows" empty={null}>
        {({ id, name, scope, app_scopes, last_used_at, private: isPrivate }) => (
          <NamedRow
            key={id}
            name={name}
            details={[
              app_scopes && `${t('App')} · `,
              `${(isPrivate ? PRIVATE_SCOPES : SCOPES)[scope]} · `,
              lastUsed(last_used_at),
            ]}
          >
            <DeleteButton
              noun="token"
              excerpt={name}
              remove={() => api.me.revokeToken(id)}
              onDeleted={() => created?.id === id && setCreated(undefined)}
            />
          </NamedRow>
        )}
      </List>
    </Section>
  )
}
