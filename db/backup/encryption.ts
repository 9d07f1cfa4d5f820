// In the format of the `age` command.
import { Readable } from 'node:stream'
import { messageOf, Problem } from '../../model/problem.js'

type Bytes = AsyncIterable<Buffer>
export const AGE_HEADING = 'age-encryption.org/'

const library = () => import('age-encryption')
const toWeb = (bytes: Bytes) =>
  Readable.toWeb(Readable.from(bytes, { objectMode: false })) as ReadableStream<Uint8Array>

async function* fromWeb(stream: ReadableStream<Uint8Array>): AsyncGenerator<Buffer> {
  for await (const { buffer, byteOffset, byteLength } of stream)
    yield Buffer.from(buffer, byteOffset, byteLength)
}

export interface Cipher {
  /** For the names of files. */
  suffix: '' | '.age'
  encrypt: (plain: Bytes) => Bytes
  decrypt: (sealed: Bytes) => Bytes
}

/** Without a key it changes nothing. With one, it also encrypts to a key that is never stored, so that what was written can be read back. */
export async function cipherFor(publicKey?: string): Promise<Cipher> {
  if (!publicKey) return { suffix: '', encrypt: (bytes) => bytes, decrypt: (bytes) => bytes }
  const { Encrypter, generateX25519Identity, identityToRecipient } = await library()
  const passing = await generateX25519Identity()
  const encrypter = new Encrypter()
  try {
    encrypter.addRecipient(publicKey)
  } catch {
    throw new Problem('The age public key has a mistake in it; copy it again')
  }
  encrypter.addRecipient(await identityToRecipient(passing))
  return {
    suffix: '.age',
    async *encrypt(plain) {
      yield* fromWeb(await encrypter.encrypt(toWeb(plain)))
    },
    decrypt: (sealed) => decrypt(sealed, passing),
  }
}

/** `keys` is the text of a file made by `age-keygen`. */
export async function* decrypt(sealed: Bytes, keys: string | undefined): AsyncGenerator<Buffer> {
  const identities = keys?.match(/AGE-SECRET-KEY-1\w+/g)
  if (!identities)
    throw new Problem('The backup is encrypted; name its private key’s file with --identity')
  const decrypter = new (await library()).Decrypter()
  try {
    for (const identity of identities) decrypter.addIdentity(identity)
    yield* fromWeb(await decrypter.decrypt(toWeb(sealed)))
  } catch (error) {
    if (error instanceof Problem) throw error
    throw new Problem(
      `The backup cannot be decrypted (${messageOf(error)}); check --identity, or use another copy`,
    )
  }
}
