import { isDeepStrictEqual } from 'node:util'
import type { FastifyInstance } from 'fastify'
import { hasMembers } from '../../db/queries/site/set-up.js'
import { offerValue, readValue } from '../../db/queries/site/values.js'
import { censor } from '../../model/chirp-text.js'
import { normalize } from '../../model/normalize.js'
import type { SiteValues } from '../../model/site-settings.js'
import type { Viewer } from '../../model/viewer.js'
import { randomToken } from '../auth/secrets.js'
import { conflict } from '../http/errors/http-error.js'
import { plugin } from '../runtime/plugin.js'
import { serialQueue } from '../runtime/serial-queue.js'
import { readSettings } from './settings.js'

declare module 'fastify' {
  interface FastifyInstance {
    site: OwnSite
  }
}

interface Current extends SiteValues {
  signup: NonNullable<SiteValues['signup']>
  logo_url: string | null
  /** In a restored copy that has not gone live: when its backup was taken. */
  copy_of: string | null
}

/** While changes made through other replicas go unheard. */
const UNHEARD_MS = 500

class OwnSite {
  /** Each change replaces it whole, so read it when it is needed. It holds secrets. */
  settings: Readonly<Current>
  /** Called when the site becomes members-only. */
  onClosing?: () => void
  /** Whether others can reach a site that has no members, and nobody has said who may join. */
  isAwaitingSetUp = false
  readonly #watchers: (() => void)[] = []
  readonly #enqueue = serialQueue()
  #censored = new Set<string>()

  constructor(private readonly app: FastifyInstance) {
    this.settings = { ...app.config.defaults, signup: 'closed', logo_url: null, copy_of: null }
  }

  get isMembersOnly(): boolean {
    return this.settings.visibility === 'members'
  }

  /** Whether this database was restored, and the operator has not said that it is now the site. */
  get isCopy(): boolean {
    return this.settings.copy_of !== null
  }

  /** For what would send something out. */
  requireLive(): void {
    if (this.isCopy)
      throw conflict(
        'This is a restored copy, which sends nothing out until it goes live',
        'restored_copy',
      )
  }

  /** Takes text that is normalized. */
  censor(text: string): string {
    return censor(text, this.#censored)
  }

  /** Whether this viewer is a stranger to a members-only site. */
  shutsOut(viewer: Viewer): boolean {
    return this.isMembersOnly && viewer.kind === 'stranger'
  }

  /** A page of the web app: by SITE_URL and never by a request's Host, or else as a path. */
  link(path: string, query: Record<string, string> = {}): string {
    const search = new URLSearchParams(query).toString()
    return (this.app.config.siteUrl ?? '') + path + (search && `?${search}`)
  }

  /** Calls `watcher` now, and whenever `settings` changes. */
  watch(watcher: () => void): void {
    this.#watchers.push(watcher)
    watcher()
  }

  load(): Promise<void> {
    return this.#enqueue(async () => {
      const { config } = this.app
      const { db } = this.app.database
      const values = await readSettings(db, config)
      const isAwaitingSetUp = config.isReachable && !values.signup && !(await hasMembers(db))
      const usualSignUp = values.visibility === 'members' ? 'invite' : 'open'
      const settings: Current = {
        ...values,
        signup: values.signup ?? (isAwaitingSetUp ? 'closed' : usualSignUp),
        logo_url: (await readValue(db, 'logo_url')) ?? null,
        copy_of: (await readValue(db, 'copy_of')) ?? null,
      }
      this.isAwaitingSetUp = isAwaitingSetUp
      const before = this.settings
      this.settings = settings
      this.#censored = new Set(values.censored_words.map((word) => normalize(word).toLowerCase()))
      if (this.isMembersOnly && before.visibility !== 'members') this.onClosing?.()
      if (!isDeepStrictEqual(settings, before)) for (const watcher of this.#watchers) watcher()
    })
  }
}

export default plugin('site', ['database'], async (app) => {
  const { changes } = app.database
  const site = new OwnSite(app)
  app.decorate('site', site)
  changes.on('site', () => site.load())
  await site.load()
  // Strangers can find a new site within minutes, so it lets nobody in until its owner has used a link.
  if (site.isAwaitingSetUp)
    await app.database.db.transaction(async (tx) => {
      // Its first members follow nobody yet.
      if (await offerValue(tx, 'setup_token', randomToken()))
        await offerValue(tx, 'setting:home', 'everyone')
      await tx.announce('site')
    })

  let polling: Promise<unknown> | undefined
  const poll = (): void => {
    if (changes.listening) return
    polling ??= Promise.allSettled([site.load()]).then(() => (polling = undefined))
  }
  const timer = setInterval(poll, UNHEARD_MS).unref()
  app.addHook('preClose', async () => clearInterval(timer))
})
