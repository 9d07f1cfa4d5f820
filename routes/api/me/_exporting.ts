// All of an account's data, a piece at a time, since it may not fit in memory. `db` must be a snapshot.
import type { FastifyReply } from 'fastify'
import type { Db } from '../../../db/connection/handle.js'
import { exportSections } from '../../../db/queries/accounts/export.js'
import type { Account } from '../../../db/queries/accounts/users.js'
import { PART_BYTES, readPart } from '../../../db/queries/media/files.js'
import { listDocumentsBy, listMediaBy } from '../../../db/queries/media/media.js'
import { AccountExport } from '../../../model/account-export.js'
import type { ChirpFile, Media } from '../../../model/media.js'
import { inBatches, jsonArray } from '../../../plugins/http/replies/paging.js'
import { languageFor, wordsIn } from '../../../plugins/http/requests/languages.js'

async function* contentOf(
  db: Db,
  ownerId: number,
  { id, url }: Media | ChirpFile,
): AsyncGenerator<Buffer> {
  for (let offset = 0, size = 1; offset < size; offset += PART_BYTES) {
    const part = await readPart(db, url, offset, { ownerId })
    if (!part) throw new Error(`Upload ${id} has no file`)
    size = part.size
    yield part.content
  }
}

async function* accountJson(reply: FastifyReply, db: Db, user: Account): AsyncGenerator<string> {
  const { viewer, member, server } = reply.request
  const t = wordsIn(languageFor(server, user))
  const sections = exportSections(db, user.id, { viewer, sessionId: member.session?.sessionId, t })
  // Rows hold hashes, which only their schemas keep out.
  const serialize = (name: keyof AccountExport, data: object): string =>
    reply.serializeInput(data as never, AccountExport.properties[name] as never)

  yield `{"user":${serialize('user', user)}`
  for (const name of Object.keys(sections) as (keyof typeof sections)[]) {
    yield `,"${name}":`
    yield* jsonArray({}, sections[name], (items) => serialize(name, items))
  }
  yield '}'
}

/** `account.json`, each picture at the path of its `url`, and each document under its id and name. */
export async function* exportAsZip(
  reply: FastifyReply,
  db: Db,
  user: Account,
): AsyncGenerator<Uint8Array> {
  const { makeZip } = await import('client-zip')
  async function* files() {
    yield { name: 'account.json', input: accountJson(reply, db, user) }
    for await (const batch of inBatches({}, (range) => listMediaBy(db, user.id, range)))
      for (const it of batch) yield { name: it.url.slice(1), input: contentOf(db, user.id, it) }
    for await (const batch of inBatches({}, (range) => listDocumentsBy(db, user.id, range)))
      for (const it of batch)
        yield {
          name: `files/${it.id}-${it.name.replace(/[/\\]/g, '_')}`,
          input: contentOf(db, user.id, it),
        }
  }
  yield* makeZip(files())
}
