// In the format of the `age` command.
import { Readable } from 'node:stream'
import { messageOf, Problem } from '../../model/problem.js'
import type { BackupKey } from '../../model/settings.js'
import { Damaged } from './envelope.js'

type Bytes = AsyncIterable<Buffer>
export const AGE_HEADING = 'age-encryption.org/'

const library = () => import('age-encryption')
const toWeb = (bytes: Bytes) =>
  Readable.toWeb(Readable.from(bytes, { objectMode: false })) as ReadableStream<Uint8Array>

interface Cipher {
  /** For the names of files. */
  suffix: '' | '.age'
  encrypt: (plain: AsyncGenerator<Buffer>) => AsyncGenerator<Buffer>
}

export async function makeKey(): Promise<BackupKey> {
  const { generateX25519Identity, identityToRecipient } = await library()
  const private_key = await generateX25519Identity()
  return { private_key, public_key: await identityToRecipient(private_key) }
}

/** Without a key it changes nothing. */
export async function cipherFor(publicKey?: string): Promise<Cipher> {
  if (!publicKey) return { suffix: '', encrypt: (plain) => plain }
  const encrypter = new (await library()).Encrypter()
  try {
    encrypter.addRecipient(publicKey)
  } catch {
    throw new Problem('The age public key has a mistake in it; copy it again')
  }
  return {
    suffix: '.age',
    async *encrypt(plain) {
      yield* Readable.fromWeb(await encrypter.encrypt(toWeb(plain)))
    },
  }
}

/** `keys` is the text of a key file, from the console or from `age-keygen`. */
export async function* decrypt(sealed: Bytes, keys: string | undefined): AsyncGenerator<Buffer> {
  const identities = keys?.match(/AGE-SECRET-KEY-1\w+/g)
  if (!identities)
    throw new Problem('The backup is encrypted; name its private key’s file with --identity')
  const decrypter = new (await library()).Decrypter()
  // A file that cannot be read just now is not one that is damaged.
  let readFailure: unknown
  const source = Readable.from(sealed, { objectMode: false })
  source.on('error', (error) => (readFailure = error))
  try {
    for (const identity of identities) decrypter.addIdentity(identity)
    yield* Readable.fromWeb(await decrypter.decrypt(toWeb(source)))
  } catch (error) {
    if (readFailure instanceof Error) throw readFailure
    throw new Damaged(
      `The backup cannot be decrypted (${messageOf(error)}); check --identity, or use another copy`,
    )
  }
}
