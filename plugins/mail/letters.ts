// What each mail says. A job holds only a `Letter`, so a link's secret is made as it is sent and never stored.
import type { FastifyInstance } from 'fastify'
import { isInvited } from '../../db/queries/accounts/invitations.js'
import type { Purpose } from '../../db/queries/accounts/one-time-tokens.js'
import { findAccount, findAccountByEmail, type Account } from '../../db/queries/accounts/users.js'
import type { DueDigest } from '../../db/queries/notifications/digests.js'
import { listNotifications } from '../../db/queries/notifications/notifications.js'
import { summaryOf } from '../../model/chirp-summary.js'
import { toRange } from '../../model/common.js'
import { NOTIFICATION_PHRASES } from '../../model/notification-phrases.js'

export type Letter =
  | { kind: 'reset'; email: string }
  | { kind: 'confirm'; userId: number }
  | { kind: 'notice'; email: string; handle: string; changed: string }
  | { kind: 'invitation'; email: string; code: string }
  | { kind: 'alert'; email: string; subject: string; text: string }
  | ({ kind: 'digest' } & DueDigest)

export interface Message {
  to: string
  subject: string
  /** Paragraphs of plain text. */
  text: string[]
  headers?: Record<string, string>
}

const MAX_IN_DIGEST = 20

/** Undefined if there is nothing to send any more. `grant` makes a one-time token, and gives its secret. */
export async function compose(
  { site, config, database: { db } }: FastifyInstance,
  letter: Letter,
  grant: (purpose: Purpose, account: Account) => Promise<string>,
): Promise<Message | undefined> {
  const { name } = site.settings
  switch (letter.kind) {
    case 'reset': {
      const account = await findAccountByEmail(db, letter.email)
      // One who has only ever used single sign-on must not get round it by mail.
      if (!account?.password_hash || account.suspended_at) return undefined
      return {
        to: account.email,
        subject: `Reset your password on ${name}`,
        text: [
          `To choose a new password for @${account.handle}, open this link within an hour:`,
          site.link('/app/reset', { token: await grant('reset', account) }),
          'If you did not ask for this, ignore it. Nothing has changed.',
        ],
      }
    }
    case 'confirm': {
      const account = await findAccount(db, letter.userId)
      if (!account || account.email_confirmed) return undefined
      return {
        to: account.email,
        subject: `Confirm your email for ${name}`,
        text: [
          `If you are @${account.handle} on ${name}, confirm that this address is yours:`,
          site.link('/app/confirm', { token: await grant('confirm', account) }),
          'If you are not, ignore this.',
        ],
      }
    }
    case 'notice':
      return {
        to: letter.email,
        subject: `Your ${letter.changed} on ${name} changed`,
        text: [
          `There has been a change to the ${letter.changed} of @${letter.handle} at ${site.link('/app/')}`,
          'If you did not make it or ask for it, tell the site’s operator at once.',
        ],
      }
    case 'alert':
      return {
        to: letter.email,
        subject: `${name}: ${letter.subject}`,
        text: [letter.text, `The console has more: ${site.link('/admin/overview')}`],
      }
    case 'invitation':
      if (!(await isInvited(db, letter.code))) return undefined
      return {
        to: letter.email,
        subject: `You are invited to ${name}`,
        text: [
          site.settings.description,
          `Join ${name} here:`,
          site.link('/app/signup', { invitation: letter.code }),
        ],
      }
    case 'digest': {
      const account = await findAccount(db, letter.userId)
      if (!account?.email_confirmed || !account.digest || account.suspended_at) return undefined
      const range = toRange(
        { since_id: letter.sinceId, max_id: letter.lastId + 1, limit: MAX_IN_DIGEST },
        'desc',
      )
      const unread = (
        await listNotifications(db, account.id, range, { kinds: ['mention', 'reply'] })
      ).filter((it) => !it.read)
      if (unread.length === 0) return undefined
      const token = await grant('unsubscribe', account)
      return {
        to: account.email,
        subject: `Unread mentions and replies on ${name}`,
        text: [
          // Members' words are quoted line by line, so that none can pass for the site's.
          ...unread.map(({ actor, kind, chirp }) =>
            [
              `@${actor.handle} ${NOTIFICATION_PHRASES[kind]}:`,
              chirp && summaryOf(chirp).replace(/^/gm, '> '),
              site.link(`/app/chirps/${chirp?.id}`),
            ].join('\n'),
          ),
          `See them all: ${site.link('/app/notifications')}`,
          `Stop these emails: ${site.link('/app/unsubscribe', { token })}`,
        ],
        headers: {
          'List-Unsubscribe': `<${config.apiUrl ?? config.siteUrl}/api/unsubscribe?token=${token}>`,
          'List-Unsubscribe-Post': 'List-Unsubscribe=One-Click',
        },
      }
    }
  }
}
