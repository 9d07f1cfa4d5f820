// Mails that carry chirps. Each is read as its member at the moment of sending, and has a link to unsubscribe.
import type { FastifyInstance } from 'fastify'
import type { Purpose } from '../../db/queries/accounts/one-time-tokens.js'
import { findAccount, type Account } from '../../db/queries/accounts/users.js'
import { listChirps } from '../../db/queries/chirps/reading.js'
import { listAnnouncements } from '../../db/queries/moderation/announcements.js'
import type { DueDigest, DueSummary } from '../../db/queries/notifications/digests.js'
import { listNotifications } from '../../db/queries/notifications/notifications.js'
import { excerptOf, placeOf, summaryOf } from '../../model/chirp-summary.js'
import type { Chirp } from '../../model/chirps.js'
import { toRange, type Range } from '../../model/common.js'
import { chirpHtml, extrasOf } from '../../model/html.js'
import { escapeMarkup } from '../../model/markup.js'
import { OCCASION_NEWS, sentenceOf } from '../../model/notification-phrases.js'
import { occasionLine } from '../../model/occasion-text.js'
import { asMember } from '../../model/viewer.js'
import type { Wording } from '../../model/words.js'
import { languageFor, wordingIn } from '../http/requests/languages.js'
import type { Grant, Message } from './message.js'

export type NewsLetter =
  | ({ kind: 'digest' } & DueDigest)
  | ({ kind: 'summary' } & DueSummary)
  | { kind: 'announcement'; id: number; userId: number }

type Part = Record<'text' | 'html', string>
type Reader = Wording & { account: Account }
type News = { subject: string; parts: Part[]; purpose: Purpose } | undefined

const MAX_IN_DIGEST = 20
const SUMMARY = { read: 1000, shown: 50 }
const DAY_MS = 86_400_000

const rangeOf = ({ sinceId, lastId }: DueDigest, limit: number): Range =>
  toRange({ since_id: sinceId, max_id: lastId + 1, limit }, 'desc')

const paragraph = (text: string): Part => ({ text, html: `<p>${escapeMarkup(text)}</p>` })

function linkTo(url: string, label?: string): Part {
  const lead = label ? `${label} ` : ''
  const address = escapeMarkup(url)
  return {
    text: lead + url,
    html: `<p>${escapeMarkup(lead)}<a href="${address}" dir="ltr">${address}</a></p>`,
  }
}

/** Members' words are quoted line by line, so that none can pass for the site's. A warning stands for its chirp, unless that `isWhole`. */
function quote(
  { site, config }: FastifyInstance,
  wording: Wording,
  sentence: string,
  chirp: Chirp,
  isWhole = false,
): Part {
  const { t } = wording
  const { warning, body } = chirp
  const extras = extrasOf(chirp, wording)
  const isOpen = (isWhole || !warning) && !!(body || extras.length)
  const head = warning ?? (isOpen ? '' : summaryOf(chirp, t))
  const words = [head, ...(isOpen ? [body, extras.join('\n')] : [])].filter(Boolean)
  const html =
    (head && paragraph(head).html) + (isOpen ? chirpHtml(chirp, config.siteUrl ?? '', wording) : '')
  const [lead, link] = [
    paragraph(t('{sentence}:', { sentence })),
    linkTo(site.link(placeOf(chirp))),
  ]
  return {
    text: [lead.text, words.join('\n\n').replace(/^/gm, '> '), link.text].join('\n'),
    html: `${lead.html}<blockquote dir="auto">${html}</blockquote>${link.html}`,
  }
}

async function digestOf(app: FastifyInstance, reader: Reader, due: DueDigest): Promise<News> {
  const { account, t, language } = reader
  const site = app.site.settings.name
  if (!account.digest) return undefined
  const [viewer, range] = [asMember(account.id), rangeOf(due, MAX_IN_DIGEST)]
  const filter = { kinds: null, isMailed: true } as const
  const found = await listNotifications(app.database.db, viewer, range, filter)
  const unread = found.flatMap(({ kind, chirp, event }) => {
    const told = OCCASION_NEWS[kind] && t('{sentence}.', { sentence: OCCASION_NEWS[kind] })
    const lead = told ? [paragraph(told)] : []
    if (!event) {
      if (!chirp) return []
      const name = `@${chirp.author.handle}`
      const sentence = told ? t('{name} wrote', { name }) : sentenceOf(kind, name, t)
      return [...lead, quote(app, reader, sentence, chirp)]
    }
    const line = occasionLine(event, language)
    return [
      ...lead,
      { text: `> ${line}`, html: `<blockquote dir="auto">${escapeMarkup(line)}</blockquote>` },
    ]
  })
  if (unread.length === 0) return undefined
  const ofEvent = found.map(({ kind }) => OCCASION_NEWS[kind]).find(Boolean)
  const usual = found.every(({ kind }) => /mention|reply/.test(kind))
    ? t('Unread mentions and replies on {site}', { site })
    : t('Unread messages on {site}', { site })
  return {
    purpose: 'unsubscribe',
    subject: ofEvent ? `${site}: ${t(ofEvent)}` : usual,
    parts: [...unread, linkTo(app.site.link('/app/notifications'), t('See them all:'))],
  }
}

/** If there is too much, chirps that begin a thread come before replies. */
async function whatWasPosted(app: FastifyInstance, reader: Reader, due: DueSummary): Promise<News> {
  const { account, t } = reader
  const { name: site, summary } = app.site.settings
  if ((account.summary === 'default' ? summary : account.summary) === 'never') return undefined
  // The first has no earlier one to follow on from.
  const start = due.sinceId ? '' : new Date(Date.now() - 1.1 * due.days * DAY_MS).toISOString()
  const all = await listChirps(app.database.db, asMember(account.id), rangeOf(due, SUMMARY.read))
  const posted = all.filter((it) => it.author_id !== account.id && it.created_at > start)
  if (posted.length === 0) return undefined
  const shown = posted
    .toSorted((a, b) => Number(!!a.reply_to_id) - Number(!!b.reply_to_id))
    .slice(0, SUMMARY.shown)
    .sort((a, b) => a.id - b.id)
  const more = posted.length > shown.length ? t('There is more. Read it all:') : t('Read it all:')
  const quotes = shown.map((chirp) => {
    const name = `@${chirp.author.handle}`
    const sentence = chirp.reply_to_id ? sentenceOf('reply', name, t) : t('{name} wrote', { name })
    return quote(app, reader, sentence, chirp)
  })
  return {
    purpose: 'unsubscribe-summary',
    subject: due.days === 1 ? t('The day on {site}', { site }) : t('The week on {site}', { site }),
    parts: [...quotes, linkTo(app.site.link('/app/'), more)],
  }
}

async function announcementOf(app: FastifyInstance, reader: Reader, id: number): Promise<News> {
  const { account, t } = reader
  const standing = await listAnnouncements(app.database.db, asMember(account.id))
  const chirp = standing.find((it) => it.id === id)?.chirp
  if (!chirp || !account.mail_announcements) return undefined
  return {
    purpose: 'unsubscribe-announcements',
    subject: `${app.site.settings.name}: ${excerptOf(summaryOf(chirp, t), 80)}`,
    parts: [
      quote(app, reader, sentenceOf('announcement', `@${chirp.author.handle}`, t), chirp, true),
    ],
  }
}

export async function composeNews(
  app: FastifyInstance,
  letter: NewsLetter,
  grant: Grant,
): Promise<Message | undefined> {
  const { site, config, database } = app
  const account = await findAccount(database.db, letter.userId)
  if (!account?.email_confirmed || account.suspended_at) return undefined
  const reader = { account, ...wordingIn(languageFor(app, account)) }
  const { t, language } = reader
  const news = await (letter.kind === 'announcement'
    ? announcementOf(app, reader, letter.id)
    : letter.kind === 'summary'
      ? whatWasPosted(app, reader, letter)
      : digestOf(app, reader, letter))
  if (!news) return undefined
  const token = await grant(news.purpose, account)
  const stop = linkTo(site.link('/app/unsubscribe', { token }), t('Stop these emails:'))
  const parts = [...news.parts, stop]
  return {
    to: account.email,
    language,
    subject: news.subject,
    text: parts.map(({ text }) => text),
    html: parts.map(({ html }) => html).join('\n'),
    headers: {
      'List-Unsubscribe': `<${config.apiUrl ?? config.siteUrl}/api/unsubscribe?token=${token}>`,
      'List-Unsubscribe-Post': 'List-Unsubscribe=One-Click',
    },
  }
}
