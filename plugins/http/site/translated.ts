import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseCookie } from 'cookie'
import type { FastifyReply } from 'fastify'
import { builtFile } from '../../../manifest.js'
import { LANGUAGE_COOKIE } from '../../../model/words.js'
import { languageOf, TAGS } from '../requests/languages.js'

/** The built web app and console. */
export const SITES = fileURLToPath(builtFile('public'))

/** Reads a built file in every language. Gives a way to pick the one for a reply. */
export async function inEachLanguage(
  pathOf: (language: string) => string,
  adapt: (text: string, language: string) => string | Promise<string> = (text) => text,
): Promise<(reply: FastifyReply) => string> {
  const texts = new Map<string | undefined, string>()
  for (const tag of TAGS)
    texts.set(tag, await adapt(await readFile(join(SITES, pathOf(tag)), 'utf8'), tag))
  return (reply) => {
    const { request } = reply.header('vary', 'Accept, Accept-Language, Cookie')
    const chosen = parseCookie(request.headers.cookie ?? '')[LANGUAGE_COOKIE]
    return texts.get(chosen) ?? texts.get(languageOf(request)) ?? ''
  }
}
