// A push service, and the devices behind it. It shares no code with the sender: it follows RFC 8291,
// RFC 8292 and their earlier drafts, with Web Crypto.
import { createECDH, randomBytes, subtle } from 'node:crypto'
import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import { buffer } from 'node:stream/consumers'
import { eventually } from '#support/waiting.js'

/** Settings for a server that may call a service of the tests'. */
export const ALLOW_LOOPBACK = { OUTBOUND_ALLOW: '127.0.0.1' }

const bytes = (text) => Buffer.from(text, 'base64url')
const join = (...parts) => Buffer.concat(parts.map((it) => Buffer.from(it)))
const parameter = (header, name) => new RegExp(`\\b${name}=([\\w.-]+)`).exec(header)[1]

async function derive(secret, salt, info, length) {
  const key = await subtle.importKey('raw', secret, 'HKDF', false, ['deriveBits'])
  return subtle.deriveBits({ name: 'HKDF', hash: 'SHA-256', salt, info }, key, 8 * length)
}

async function decrypt(curve, auth, headers, body) {
  const encoding = headers['content-encoding']
  const isOld = encoding === 'aesgcm'
  const salt = isOld ? bytes(parameter(headers.encryption, 'salt')) : body.subarray(0, 16)
  const theirs = isOld ? bytes(parameter(headers['crypto-key'], 'dh')) : body.subarray(21, 86)
  const ours = curve.getPublicKey()
  const info = isOld ? join('Content-Encoding: auth\0') : join('WebPush: info\0', ours, theirs)
  const secret = await derive(curve.computeSecret(theirs), auth, info, 32)
  const context = isOld ? join('P-256\0\0A', ours, '\0A', theirs) : ''
  const part = (name, length) =>
    derive(secret, salt, join(`Content-Encoding: ${name}\0`, context), length)
  const key = await subtle.importKey('raw', await part(encoding, 16), 'AES-GCM', false, ['decrypt'])
  const cipher = { name: 'AES-GCM', iv: await part('nonce', 12) }
  const padded = Buffer.from(await subtle.decrypt(cipher, key, body.subarray(isOld ? 0 : 86)))
  return JSON.parse(
    isOld ? padded.subarray(2 + padded.readUInt16BE()) : padded.subarray(0, padded.lastIndexOf(2)),
  )
}

/** Throws unless it is signed for `origin`, and for no more than a day. Gives the key and the claims. */
async function verify({ authorization, ...headers }, origin) {
  const isOld = headers['content-encoding'] === 'aesgcm'
  const token = isOld ? /^WebPush (.+)/.exec(authorization)[1] : parameter(authorization, 'vapid t')
  const key = isOld ? parameter(headers['crypto-key'], 'p256ecdsa') : parameter(authorization, 'k')
  const [head, payload, signature] = token.split('.')
  const how = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' }
  const signer = await subtle.importKey('raw', bytes(key), how, false, ['verify'])
  const isSigned = await subtle.verify(how, signer, bytes(signature), join(`${head}.${payload}`))
  const { aud, exp, sub } = JSON.parse(bytes(payload))
  const hoursLeft = (exp - Date.now() / 1000) / 3600
  if (!isSigned || aud !== origin || !(hoursLeft > 0 && hoursLeft <= 24))
    throw new Error(`A bad signature: ${authorization}`)
  return { key, sub }
}

/**
 * Serves until `t` ends, with `tls` over HTTPS. Each of `newDevice()` has the `address` to subscribe with, and lists the
 * `pushes` that came. Its `answer(response)` can be replaced.
 */
export async function startPushService(t, tls) {
  const devices = new Map()
  const server = (tls ? https : http).createServer({ ...tls }, async (request, response) => {
    const { headers } = request
    const device = devices.get(request.url)
    const body = await buffer(request)
    if (body.length > 4096) throw new Error('A push may have 4,096 bytes')
    const signed = await verify(headers, url)
    const message = await device.read(headers, body)
    device.pushes.push({ message, headers, body, at: Date.now(), ...signed })
    device.answer(response)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => server.close().closeAllConnections())
  const url = `http${tls ? 's' : ''}://127.0.0.1:${server.address().port}`

  function newDevice() {
    const [curve, auth, path] = [createECDH('prime256v1'), randomBytes(16), `/${devices.size}`]
    const keys = { p256dh: curve.generateKeys('base64url'), auth: auth.toString('base64url') }
    const device = {
      address: { endpoint: url + path, keys },
      pushes: [],
      answer: (response) => response.writeHead(201).end(),
      read: (headers, body) => decrypt(curve, auth, headers, body),
      /** Waits for a push that says `text`, and gives what each has said so far. */
      async upTo(text) {
        const said = () => device.pushes.map(({ message }) => message.body)
        await eventually(() => said().includes(text))
        return said()
      },
    }
    devices.set(path, device)
    return device
  }
  return { url, newDevice }
}

/** Resolves once the server has dealt with every notification, so that a push which has not come never will. */
export const allPushed = (sql) =>
  eventually(async () => {
    const behind = await sql`
      select from push_subscriptions device where exists (
        select from notifications where user_id = device.user_id and id > pushed_id)`
    return behind.length === 0
  })
