import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { AuthorizationRequest, Consent, Decided } from '../../../model/oauth.js'
import type { Grant } from '../../../model/scopes.js'
import type { User } from '../../../model/users.js'
import { ActionButton, Problem, Secret } from '../../shared/form.js'
import { Loading } from '../../shared/loaded.js'
import { Page } from '../../shared/page.js'
import { useOnce } from '../../shared/query.js'
import { linkTo, rich, t } from '../../shared/words.js'
import { askToLogOut } from '../log-out.js'
import { Stressed } from '../people/name.js'
import { api, member } from '../session.js'
import { site } from '../site.js'

/** Mastodon's `admin` scopes open nothing here, and so are not shown. */
const POWERS: Partial<Record<string, string>> = {
  read: t('Read all that you can, and your notifications and bookmarks'),
  write: t('Post, edit, delete, like and follow as you, and change your profile'),
  follow: t('See and change whom you follow, mute and block'),
  profile: t('See your profile'),
  push: t('Receive your notifications while it is closed'),
  'read:accounts': t('Read profiles'),
  'read:blocks': t('See whom you block'),
  'read:bookmarks': t('Read bookmarks'),
  'read:favourites': t('Read likes'),
  'read:filters': t('Read filters'),
  'read:follows': t('See whom you follow'),
  'read:lists': t('Read lists'),
  'read:mutes': t('See whom you mute'),
  'read:notifications': t('Read notifications'),
  'read:search': t('Read search results'),
  'read:statuses': t('Read chirps'),
  'write:accounts': t('Change your profile'),
  'write:blocks': t('Change whom you block'),
  'write:bookmarks': t('Change your bookmarks'),
  'write:conversations': t('Change your conversations'),
  'write:favourites': t('Change your likes'),
  'write:filters': t('Change your filters'),
  'write:follows': t('Change whom you follow'),
  'write:lists': t('Change your lists'),
  'write:media': t('Change your pictures'),
  'write:mutes': t('Change whom you mute'),
  'write:notifications': t('Change your notifications'),
  'write:reports': t('Send reports to moderators as you'),
  'write:statuses': t('Change your chirps'),
} satisfies Record<Grant | 'read' | 'write' | 'follow', string>

/** An app's name is only its own word, so the member is also shown where its access will go. */
function destination(uri: string): string {
  const { protocol, host } = new URL(uri)
  if (protocol === 'urn:') return t('You will get a code to paste into the app.')
  return /^https?:$/.test(protocol)
    ? t('You will be sent on to {host}.', { host })
    : t('You will be sent on to the app on this device that opens {protocol} links.', { protocol })
}

/** Where an app sends a member, to be let in by OAuth. */
export function AuthorizePage(): VNode | null {
  const me = member.value
  const request = Object.fromEntries(new URLSearchParams(location.search)) as AuthorizationRequest
  const { data: consent, problem } = useOnce(() => api.me.consent(request)).value
  const [decided, setDecided] = useState<Decided>()

  if (!me) return null

  async function decide(allow: boolean) {
    const answer = await api.me.decide({ ...request, allow })
    setDecided(answer)
    if (answer.redirect_to) location.assign(answer.redirect_to)
  }

  return (
    <Page title={t('Connect an app')} width="narrow">
      <Problem text={problem} />
      {!consent && !problem && <Loading />}
      {consent && (
        <div class="card stack">
          {decided ? (
            <Outcome {...decided} />
          ) : (
            <Question {...consent} me={me} uri={request.redirect_uri} decide={decide} />
          )}
        </div>
      )}
      {!decided && (
        <div class="row">
          <ActionButton class="quiet" action={askToLogOut}>
            {t('Not {handle}? Log out', { handle: `@${me.handle}` })}
          </ActionButton>
        </div>
      )}
    </Page>
  )
}

function Question(
  props: Consent & { me: User; uri: string; decide: (allow: boolean) => Promise<void> },
) {
  const { name, scopes, me, uri, decide } = props
  const powers = scopes.flatMap((scope) => POWERS[scope] ?? [])
  return (
    <>
      <p class="prose">
        {rich('{app} asks to use {site} as {handle}. It could:', {
          app: <Stressed text={name} />,
          site: <bdi>{site().name}</bdi>,
          handle: <Stressed text={`@${me.handle}`} />,
        })}
      </p>
      <ul class="bullets">
        {powers.map((words) => (
          <li key={words}>{words}</li>
        ))}
      </ul>
      <p class="soft prose">
        {t(
          'That includes your groups and direct messages. It cannot see or change your email or password, and you can disconnect it in Settings. Allow it only if you began this yourself.',
        )}
      </p>
      <p class="soft prose">{destination(uri)}</p>
      <div class="row">
        <ActionButton class="primary" action={() => decide(true)}>
          {t('Allow')}
        </ActionButton>
        <ActionButton action={() => decide(false)}>{t('Deny')}</ActionButton>
      </div>
    </>
  )
}

function Outcome({ code, redirect_to }: Decided) {
  if (redirect_to)
    return (
      <p role="status">
        {rich('You can close this page, or <link>go back to the app</link>.', {
          link: linkTo(redirect_to),
        })}
      </p>
    )
  if (!code) return <p role="status">{t('The app was not given access.')}</p>
  return <Secret label={t('Paste this code into the app, within ten minutes.')} value={code} />
}
