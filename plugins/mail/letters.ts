// What each mail says. A job holds only a `Letter`, so a link's secret is made as it is sent and never stored.
import type { FastifyInstance } from 'fastify'
import { findInvitation } from '../../db/queries/accounts/invitations.js'
import { findAccount, findAccountByEmail, type Account } from '../../db/queries/accounts/users.js'
import { phrase, type Phrase, type Translate, type Words } from '../../model/words.js'
import { languageFor, siteLanguage } from '../http/requests/languages.js'
import { write, type Grant, type Message } from './message.js'
import { composeNews, type NewsLetter } from './news.js'

export type Letter =
  | { kind: 'reset' | 'login'; email: string }
  | { kind: 'confirm'; userId: number }
  /** One that an earlier release queued has no `language`. */
  | { kind: 'notice'; email: string; handle: string; changed: string; language?: string }
  | { kind: 'invitation'; email: string; code: string; isReminder?: boolean }
  | { kind: 'alert'; email: string; subject: Words; text: string }
  | { kind: 'moderation'; userId: number; text: Words }
  | NewsLetter

/** The subject and the first line of a notice, by what has `changed`. */
const CHANGES: Record<string, Phrase[]> = {
  email: [
    phrase('Your email on {site} changed'),
    phrase('There has been a change to the email of {handle} at this site:'),
  ],
  password: [
    phrase('Your password on {site} changed'),
    phrase('There has been a change to the password of {handle} at this site:'),
  ],
  'email and password': [
    phrase('Your email and password on {site} changed'),
    phrase('There has been a change to the email and password of {handle} at this site:'),
  ],
  authenticator: [
    phrase('Your authenticator on {site} changed'),
    phrase('There has been a change to the authenticator of {handle} at this site:'),
  ],
  'single sign-on': [
    phrase('Your single sign-on on {site} changed'),
    phrase('There has been a change to the single sign-on of {handle} at this site:'),
  ],
}

/** Undefined if there is nothing to send any more. An address stays outside its sentence, whose direction marks would break it. */
export async function compose(
  app: FastifyInstance,
  letter: Letter,
  grant: Grant,
): Promise<Message | undefined> {
  const { db } = app.database
  const { name: site, description } = app.site.settings
  const toMember = (account: Account, say: (t: Translate, handle: string) => string[]) =>
    write(account.email, languageFor(app, account), (t) => say(t, `@${account.handle}`))

  switch (letter.kind) {
    case 'login':
    case 'reset': {
      const account = await findAccountByEmail(db, letter.email)
      // One who has only ever used single sign-on must not get round it by mail.
      if (!account?.password_hash || account.suspended_at) return undefined
      const token = await grant(letter.kind, account)
      if (letter.kind === 'login')
        return toMember(account, (t, handle) => [
          t('Log in to {site}', { site }),
          t('To log in as {handle}, open this link within half an hour. It works once:', {
            handle,
          }),
          app.site.link('/app/login-link', { token }),
          t('If you did not ask for this, ignore it, and pass it to nobody.'),
        ])
      return toMember(account, (t, handle) => [
        t('Reset your password on {site}', { site }),
        t('To choose a new password for {handle}, open this link within an hour:', { handle }),
        app.site.link('/app/reset', { token }),
        t('If you did not ask for this, ignore it. Nothing has changed.'),
      ])
    }
    case 'confirm': {
      const account = await findAccount(db, letter.userId)
      if (!account || account.email_confirmed) return undefined
      const token = await grant('confirm', account)
      return toMember(account, (t, handle) => [
        t('Confirm your email for {site}', { site }),
        t('If you are {handle} on {site}, confirm that this address is yours:', { handle, site }),
        app.site.link('/app/confirm', { token }),
        t('If you are not, ignore this.'),
      ])
    }
    case 'notice': {
      const handle = `@${letter.handle}`
      return write(letter.email, letter.language ?? siteLanguage(app), (t) => [
        ...(CHANGES[letter.changed] ?? []).map(({ text }) => t(text, { site, handle })),
        app.site.link('/app/'),
        t('If you did not make it or ask for it, tell the site’s operator at once.'),
      ])
    }
    case 'alert':
      return write(letter.email, siteLanguage(app), (t) => [
        `${site}: ${t(letter.subject)}`,
        letter.text,
        `${t('The console has more:')} ${app.site.link('/admin/overview')}`,
      ])
    case 'invitation': {
      const invitation = await findInvitation(db, letter.code)
      if (!invitation) return undefined
      return write(letter.email, siteLanguage(app), (t) => [
        letter.isReminder
          ? t('A reminder: you are invited to {site}', { site })
          : t('You are invited to {site}', { site }),
        invitation.name ? t('Hello {name},', { name: invitation.name }) : '',
        description,
        t('Join {site} here:', { site }),
        app.site.link('/app/signup', { invitation: letter.code }),
      ])
    }
    case 'moderation': {
      const account = await findAccount(db, letter.userId)
      if (!account?.email_confirmed) return undefined
      return toMember(account, (t) => [
        t('From the moderators of {site}', { site }),
        t(letter.text),
      ])
    }
    default:
      return composeNews(app, letter, grant)
  }
}
