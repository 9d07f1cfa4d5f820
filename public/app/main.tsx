import { address } from '../shared/history.js'
import { Loaded } from '../shared/loaded.js'
import { mount } from '../shared/mount.js'
import { banner } from '../shared/page.js'
import { findPage, Router } from '../shared/router.js'
import { Shell } from '../shared/shell.js'
import { ComposeButton } from './composing/dialogs.js'
import { Banner } from './device/banner.js'
import { isReloading } from './device/language.js'
import { useDevice } from './device/use-device.js'
import { listenToKeys } from './frame/keys.js'
import { Account, destinations } from './frame/navigation.js'
import { Side } from './frame/side.js'
import { isJoining, useUpdates } from './live/updates.js'
import { FOR_MEMBERS, login, missing, PAGES, WAYS_IN, welcome } from './pages.js'
import { expectedId, isResumed, member, memberId, ownAccount } from './session.js'
import { settings, siteQuery } from './site.js'
import './app.css'

function App() {
  const { path } = address.value
  const id = memberId.value
  const starting = siteQuery()
  const site = settings.value
  const isShutOut = site?.visibility === 'members' && !id
  const isReady = !!site && !isReloading.value && (isShutOut || !isJoining.value)
  const isInside = isReady && !isShutOut
  useUpdates((isResumed.value || !!expectedId.value) && !isShutOut)
  useDevice(isReady ? id : undefined)
  // A query stays up to date for as long as it is read.
  void [starting.data, id && isReady && ownAccount(id).data]

  const needsLogin = isShutOut
    ? !WAYS_IN.includes(path)
    : !id && FOR_MEMBERS.includes(path.split('/', 3).join('/'))
  return (
    <Shell
      home="/app/"
      destinations={isInside ? destinations() : []}
      action={id && isReady && <ComposeButton />}
      account={isReady && <Account />}
    >
      {!isReady ? (
        <Loaded from={starting} />
      ) : needsLogin ? (
        <Router pages={{}} missing={login} />
      ) : member.value?.is_newcomer ? (
        <Router pages={{}} missing={welcome} />
      ) : (
        <Router key={id} pages={PAGES} missing={missing} />
      )}
      {isInside && !WAYS_IN.includes(path) && <Side key={`side ${id}`} />}
    </Shell>
  )
}

banner.value = Banner
listenToKeys()
// The page's code comes while the session is being resumed.
findPage({ pages: PAGES, missing })
mount(<App />, '/app/')
