// The page's side of the service worker.
import { COPY_CACHE, SHARED_CACHE } from '../../../model/web-paths.js'
import { address, moves, navigate } from '../../shared/history.js'

/** Browsers withhold it over plain HTTP. */
export const workers = navigator.serviceWorker as ServiceWorkerContainer | undefined

/** Nobody has asked for this work, so it fails quietly. */
const withWorker = (work: (worker: ServiceWorkerRegistration) => unknown): void =>
  void workers
    ?.getRegistration()
    .then((worker) => worker && work(worker))
    .catch(() => undefined)

export function installWorker(): void {
  workers?.register('/app/worker.js').catch(() => undefined)
}

export function setBadge(count: number): void {
  if ('setAppBadge' in navigator) navigator.setAppBadge(count).catch(() => undefined)
}

/** Without a path, all of them. */
function closeNotifications(path?: string): void {
  withWorker(async (worker) => {
    for (const shown of await worker.getNotifications())
      if (!path || (shown.data as { path: string }).path === path) shown.close()
  })
}

/** For when a session ends. */
export function clearDevice(): void {
  setBadge(0)
  closeNotifications()
  if (workers)
    for (const name of [SHARED_CACHE, COPY_CACHE]) caches.delete(name).catch(() => undefined)
  withWorker(async ({ pushManager }) => (await pushManager.getSubscription())?.unsubscribe())
}

workers?.addEventListener('message', ({ data }) => navigate(String(data)))
address.subscribe(({ path }) => document.hidden || closeNotifications(path))

/** An installed app can stay open for weeks, and a browser looks only when a page is loaded. */
export const lookForRelease = (): void => withWorker((worker) => worker.update())

document.addEventListener('visibilitychange', () => {
  if (document.hidden) return
  closeNotifications(address.peek().path)
  lookForRelease()
})

// A new release takes over at the next move between pages, where no half-filled form is lost.
let mayBeOutdated = false
workers?.addEventListener('controllerchange', () => (mayBeOutdated = true))
moves.subscribe(() => {
  if (!mayBeOutdated) return
  const script = document.querySelector('script')?.src ?? ''
  withWorker(async () => (await caches.match(script, { ignoreVary: true })) ?? location.reload())
})
