// The service worker. It keeps the app's own files, and never a reply from the API.
import type { PushMessage } from '../../model/push.js'
import { COPY_CACHE, SHARE_PAGE, SHARED_CACHE } from '../../model/web-paths.js'

declare const self: ServiceWorkerGlobalScope
/** The build writes in this one, and the server the next. */
declare const RELEASE: { name: string; files: string[] }
declare const PAGE: { html: string; headers: Record<string, string> }

/** For a network that is there, and carries nothing. */
const PATIENCE_MS = 4000
/** More of a conversation within this time replaces its notification without a sound. */
const BURST_MS = 30_000

self.addEventListener('install', (event) => {
  const fill = caches.open(RELEASE.name).then((cache) => cache.addAll(RELEASE.files))
  event.waitUntil(fill.then(() => self.skipWaiting()))
})

self.addEventListener('activate', (event) => event.waitUntil(takeOver()))

async function takeOver(): Promise<void> {
  for (const name of await caches.keys())
    if (![RELEASE.name, SHARED_CACHE, COPY_CACHE].includes(name)) await caches.delete(name)
  await self.clients.claim()
}

self.addEventListener('fetch', (event) => {
  const { request } = event
  const path = request.url.replace(location.origin, '')
  if (request.method === 'POST' && path === SHARE_PAGE) event.respondWith(keepShared(request))
  else if (request.method !== 'GET') return
  else if (request.mode === 'navigate') event.respondWith(openPage(request))
  else if (RELEASE.files.includes(path))
    event.respondWith(caches.match(path, { ignoreVary: true }).then((it) => it ?? fetch(request)))
})

async function openPage(request: Request): Promise<Response> {
  const late = new Promise<undefined>((resolve) => setTimeout(resolve, PATIENCE_MS))
  const fresh = await Promise.race([fetch(request).catch(() => undefined), late])
  return fresh ?? new Response(PAGE.html, { headers: PAGE.headers })
}

/** It waits on the device, in place of the last, until the member says where it is to go. */
async function keepShared(request: Request): Promise<Response> {
  const cache = await caches.open(SHARED_CACHE)
  await cache.put(SHARE_PAGE, new Response(await request.formData()))
  return Response.redirect(SHARE_PAGE, 303)
}

self.addEventListener('push', (event) => {
  if (event.data) event.waitUntil(show(event.data.json() as PushMessage))
})

async function show({ title, body, path, tag, unread }: PushMessage): Promise<void> {
  // Safari ignores a tag, both in finding notifications and in replacing them.
  const earlier = (await self.registration.getNotifications()).filter((it) => it.tag === tag)
  const { rangAt = 0 } = (earlier.at(-1)?.data ?? {}) as { rangAt?: number }
  if (!('renotify' in Notification.prototype)) for (const it of earlier) it.close()
  const renotify = Date.now() - rangAt > BURST_MS
  const data = { path, rangAt: renotify ? Date.now() : rangAt }
  const silent = renotify ? null : true
  const options = { body, tag, renotify, silent, data, icon: '/app/assets/icon-192.png' }
  await self.registration.showNotification(title, options)
  if (unread !== undefined && 'setAppBadge' in navigator) await navigator.setAppBadge(unread)
}

self.addEventListener('notificationclick', (event) => {
  event.notification.close()
  event.waitUntil(open((event.notification.data as Pick<PushMessage, 'path'>).path))
})

/** In a window that has the app open, so that what is typed there stays. */
async function open(path: string): Promise<unknown> {
  const [latest] = await self.clients.matchAll({ type: 'window' })
  if (!latest) return self.clients.openWindow(path)
  latest.postMessage(path)
  return latest.focus()
}
