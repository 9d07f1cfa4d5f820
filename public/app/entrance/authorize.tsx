import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { AuthorizationRequest, Consent, Decided } from '../../../model/oauth.js'
import type { User } from '../../../model/users.js'
import { ActionButton, Problem, Secret } from '../../shared/form.js'
import { Page } from '../../shared/page.js'
import { useOnce } from '../../shared/query.js'
import { t } from '../../shared/words.js'
import { askToLogOut } from '../log-out.js'
import { api, member } from '../session.js'
import { site } from '../site.js'

const WHOLE: Partial<Record<string, string>> = {
  read: t('Read all that you can, and your notifications and bookmarks'),
  write: t('Post, edit, delete, like and follow as you, and change your profile'),
  follow: t('See and change whom you follow, mute and block'),
  profile: t('See your profile'),
  push: t('Be sent your notifications while it is closed'),
}
const NOUNS: Partial<Record<string, string>> = {
  statuses: 'chirps',
  favourites: 'likes',
  accounts: 'profiles',
  media: 'pictures',
  search: 'search results',
}

/** Nothing for a scope that opens nothing here. */
function inWords(scope: string): string | [] {
  const [, verb, noun = ''] = /^(read|write):(\w+)$/.exec(scope) ?? []
  if (!verb) return WHOLE[scope] ?? []
  return `${verb === 'read' ? 'Read' : 'Change your'} ${NOUNS[noun] ?? noun}`
}

/** An app's name is only its own word, so the member is also shown where its access will go. */
function destination(uri: string): string {
  const { protocol, host } = new URL(uri)
  if (protocol === 'urn:') return t('You will get a code to paste into the app.')
  return `You will be sent on to ${/^https?:$/.test(protocol) ? host : `the app on this device that opens ${protocol} links`}.`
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
      <Problem text={problem ?? ''} />
      {!consent && !problem && <p class="loading">{t('Loading…')}</p>}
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
            Not @{me.handle}? Log out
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
  return (
    <>
      <p class="prose">
        <strong>
          <bdi>{name}</bdi>
        </strong>{' '}
        asks to use <bdi>{site().name}</bdi> as <strong>@{me.handle}</strong>. It could:
      </p>
      <ul class="bullets">
        {scopes.flatMap(inWords).map((words) => (
          <li key={words}>{words}</li>
        ))}
      </ul>
      <p class="soft prose">
        That includes your groups and direct messages. It cannot see or change your email or
        password, and you can disconnect it in Settings. {destination(uri)} Allow it only if you
        began this yourself.
      </p>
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
        You can close this page, or <a href={redirect_to}>{t('go back to the app')}</a>.
      </p>
    )
  if (!code) return <p role="status">{t('The app was not let in.')}</p>
  return <Secret label={t('Paste this code into the app, within ten minutes.')} value={code} />
}
