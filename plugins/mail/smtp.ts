// Speaking to the mail server, and reading its refusals.
import { isIPv4, Socket } from 'node:net'
import type { Transporter } from 'nodemailer'
import type { Config } from '../../config.js'
import { withoutControls } from '../../model/controls.js'
import { isLoopbackName } from '../../model/loopback.js'
import { messageOf } from '../../model/problem.js'
import type { SiteValues } from '../../model/site-settings.js'
import { directionOf } from '../http/requests/languages.js'
import type { Message } from './message.js'

const SILENCE_MS = 15_000

/** Whatever stands before the `<address>` is a name, even if a header would read it as a group or a comment. */
export function parseSender(from: string): { name: string; address: string } | string {
  const [, written, address] = /^(.*)<([^<>]+)>\s*$/.exec(from) ?? []
  if (written === undefined || !address) return from
  const quoted = /^"((?:[^"\\]|\\.)*)"$/.exec(written.trim())?.[1]
  return { name: quoted?.replace(/\\(.)/g, '$1') ?? written.trim(), address: address.trim() }
}

/** The site's host, as EHLO spells it. */
export function greetingOf(siteUrl: string): string {
  const { hostname } = new URL(siteUrl)
  return isIPv4(hostname) ? `[${hostname}]` : hostname.replace('[', '[IPv6:')
}

interface MailServer {
  smtpUrl: string
  mailFrom: string
  siteUrl: string
}

/** Undefined if mail is off. */
export function mailServerOf(
  { smtpUrl, siteUrl }: Config,
  settings: SiteValues,
): MailServer | undefined {
  const { smtp_host, smtp_port, smtp_user, smtp_password = '', mail_from = '' } = settings
  if (!siteUrl || !(smtpUrl ?? smtp_host)) return undefined
  const login = smtp_user
    ? `${encodeURIComponent(smtp_user)}:${encodeURIComponent(smtp_password)}@`
    : ''
  smtpUrl ??= `${smtp_port === 465 ? 'smtps' : 'smtp'}://${login}${smtp_host}:${smtp_port}`
  return { smtpUrl, mailFrom: mail_from, siteUrl }
}

/** A password never crosses a network in the clear, whatever the URL's query says. */
async function optionsOf(url: string): Promise<object> {
  const { parseConnectionUrl } = await import('nodemailer/lib/shared')
  // A `url` in the query would overrule the rest, and `secured` says that TLS is there already.
  const options = { ...parseConnectionUrl(url), url: undefined, secured: false }
  const isLocal =
    isLoopbackName(options.host ?? '') && !('service' in options || 'proxy' in options)
  return options.auth && !isLocal ? { ...options, requireTLS: true } : options
}

/** `signal` hangs up, since a server that keeps talking meets no timeout. */
async function withTransport(
  server: MailServer,
  signal: AbortSignal,
  work: (transport: Transporter) => Promise<unknown>,
): Promise<void> {
  const { createTransport } = await import('nodemailer')
  const options = await optionsOf(server.smtpUrl)
  signal.throwIfAborted()
  const socket = new Socket().on('error', () => undefined)
  const hangUp = (): void => void socket.destroy(new Error('The mail server took too long'))
  // Connecting revives a socket that was destroyed while its host was being looked up.
  socket.once('connect', () => signal.aborted && hangUp())
  signal.addEventListener('abort', hangUp)
  const transport = createTransport({
    name: greetingOf(server.siteUrl),
    connectionTimeout: SILENCE_MS,
    greetingTimeout: SILENCE_MS,
    socketTimeout: 2 * SILENCE_MS,
    ...options,
    socket,
  })
  await work(transport)
    .catch((error: unknown) => {
      if ((error as Failure).command !== 'STARTTLS') throw error
      const message = `The mail server would not encrypt the connection, so it was sent no password or mail; use its port for TLS (${messageOf(error)})`
      throw new Error(message)
    })
    .finally(() => signal.removeEventListener('abort', hangUp))
}

export function send(
  server: MailServer,
  { to, language, subject, text, html, headers }: Message,
  signal: AbortSignal,
): Promise<void> {
  const dir = directionOf(language)
  // These two marks keep a name in its own direction inside a right-to-left sentence.
  const clean = (words: string): string =>
    dir === 'rtl' ? words.replace(/[^\u2068\u2069]+/g, withoutControls) : withoutControls(words)
  return withTransport(server, signal, (transport) =>
    transport.sendMail({
      from: parseSender(withoutControls(server.mailFrom)),
      // As an object, so that it is never read as a list of addresses.
      to: { name: '', address: to },
      subject: clean(subject),
      text: clean(text.filter(Boolean).join('\n\n')),
      // Webmail drops the <html> element, with its attributes.
      html: html && `<div lang="${language}" dir="${dir}">${clean(html)}</div>`,
      headers: { 'Auto-Submitted': 'auto-generated', 'Content-Language': language, ...headers },
    }),
  )
}

/** Connects and logs in, and sends nothing. */
export const tryMailServer = (server: MailServer, signal: AbortSignal): Promise<void> =>
  withTransport(server, signal, (transport) => transport.verify())

interface Failure {
  command?: string
  code?: string
  response?: string
}

/** Enhanced status codes (RFC 3463) for a mailbox that is unknown, malformed, moved, shut or full. */
const BAD_MAILBOX = /^5\.(1\.([1236]|10)|2\.[12])$/
/** For a bad sender, and for a missing or refused login. */
const BAD_SENDER = /^5\.(1\.[78]|7\.([89]|1[0-4]|2[0-7]|5[07]|60))$/
const NAMES_SENDER =
  /\b(sender|send ?as|from address|mail from|auth|log ?in|credential|(not |un)verified|verification|helo|ehlo|client host|spf|dkim|dmarc|sending|daily|rate limit|suspended|paused)|relay(?! recipient)/i

/** A cap or a throttle on the sender. In Microsoft 365's `STOREDRV` replies, a full mailbox is the sender's. */
const STOPS_SENDER =
  /^(421|530)|^\d+[ -](4\.3\.2|5\.4\.5)\b|storedrv.*(quota|sendas|limit exceeded|spam)|throttl|sender (address rejected|verify)|too many (e?mails|messages|connections|login)|(sending|submission|daily|hourly|relay) (rate|limit|quota)|exceeded your .*quota/
/** Enhanced status codes for a mailbox that is busy or full just now. */
const BUSY_MAILBOX = /^4\.2\.[12]$/

function readReply({ response = '' }: Failure, to: string): { status: string; words: string } {
  return {
    status: /^\d+[ -]#?([45]\.\d+\.\d+)/.exec(response)?.[1] ?? '',
    // The recipient chose their address, and it may hold any word.
    words: response.toLowerCase().replaceAll(to.toLowerCase(), ''),
  }
}

/** Whether any other mail would fail too: the server is down, or refuses the login or the sender, or the sender is over a limit. */
export function stopsAllMail(error: unknown, to: string): boolean {
  const { command } = error as Failure
  if (command !== 'RCPT TO' && command !== 'DATA') return command !== 'API'
  const { status, words } = readReply(error as Failure, to)
  if (STOPS_SENDER.test(words) || BAD_SENDER.test(status)) return true
  return /rate.?limit/.test(words) && !BUSY_MAILBOX.test(status) && !BAD_MAILBOX.test(status)
}

/**
 * Whether the server will never take this mail, whatever the operator does. Many servers leave their
 * objection to the sender or the login until `RCPT` or later, so the command alone does not say.
 */
export function isUndeliverable(error: unknown, to: string): boolean {
  const { command, code, response = '' } = error as Failure
  if (command === 'API') return code === 'EENVELOPE' && /recipient/i.test(String(error))
  if (stopsAllMail(error, to) || !/^5(0[14]|5)/.test(response)) return false
  const { status, words } = readReply(error as Failure, to)
  if (BAD_MAILBOX.test(status) && !/\bsender\b/.test(words)) return true
  if (NAMES_SENDER.test(words)) return false
  // Before it has seen the message, a server's policy can only be about who may send.
  return command === 'DATA' || !status.startsWith('5.7.')
}
