import { readFile, stat } from 'node:fs/promises'
import { Option } from 'commander'
import { MAX_PICTURES, MAX_VIDEO_BYTES } from '../../model/bounds.js'
import { isBlank } from '../../model/chirp-text.js'
import { fileTooLarge } from '../../model/picture-kinds.js'
import { codeOf } from '../../model/problem.js'
import { inEnglish } from '../../model/words.js'
import { misuse } from '../failure.js'
import { readInput } from '../input.js'
import { wholeNumber } from '../options.js'
import { clientCommand, connectAsMember, type ClientFlags } from '../remote/connection.js'
import { groupNamed } from '../remote/listing.js'
import { note, printResult } from '../terminal.js'

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value]

interface PostFlags extends ClientFlags {
  replyTo?: number
  group?: string
  to?: string[]
  warning?: string
  image?: string[]
  alt?: string[]
  key?: string
}

clientCommand('post', 'post a chirp', [
  'chirpy post "Hello, #world"',
  'uptime | chirpy post',
  'chirpy post "Lunch" --image soup.jpg --alt "A bowl of soup"',
  'chirpy post --reply-to 7 "Agreed"',
  'chirpy post --to ada "Lunch?"',
])
  .argument('[text...]', 'the chirp; with -, or with neither it nor a picture, standard input')
  .option('--reply-to <id>', 'the chirp that this one answers', wholeNumber())
  .option('--group <group>', 'post it in a group, by name or id')
  .addOption(
    new Option('--to <handle>', 'send it as a direct message; once for each member')
      .argParser(collect)
      .conflicts('group'),
  )
  .option('--warning <text>', 'fold the chirp behind this line')
  .option('--image <file>', `a picture or a video; up to ${MAX_PICTURES}`, collect)
  .option('--alt <text>', 'what a picture shows; one for each, in order', collect)
  .option('--key <key>', 'an idempotency key: the same key posts once in 24 hours')
  .action(async (words: string[], flags: PostFlags) => {
    const client = connectAsMember(flags)
    const pictures = await readPictures(flags)
    const body = pictures.length > 0 && words.length === 0 ? '' : await textToPost(words)
    const group_id =
      flags.group === undefined ? undefined : (await groupNamed(client, flags.group)).id
    const memberIds = []
    for (const handle of flags.to ?? []) memberIds.push((await client.users.byHandle(handle)).id)
    const conversation_id = flags.to && (await client.conversations.open(memberIds)).id
    const media_ids = []
    for (const picture of pictures) media_ids.push((await client.media.upload(picture)).id)
    const idempotencyKey = flags.key ? encodeURIComponent(flags.key) : undefined
    const { replyTo: reply_to_id, warning } = flags
    const draft = { body, media_ids, group_id, conversation_id, reply_to_id, warning }
    const chirp = await client.chirps.post(draft, { idempotencyKey })
    printResult(flags, chirp, `Posted chirp ${chirp.id}`)
  })

async function readPictures({ image = [], alt = [], key }: PostFlags) {
  if (image.length > MAX_PICTURES) misuse(`A chirp takes at most ${MAX_PICTURES} pictures`)
  if (alt.length > image.length) misuse('Each --alt needs an --image')
  if (key && image.length > 0)
    misuse('--key cannot go with --image, since each upload is a new picture')
  const read = async (path: string, at: number) => {
    const facts = await stat(path).catch(() => undefined)
    if (!facts?.isFile()) misuse(`${path} is not a file`)
    if (facts.size > MAX_VIDEO_BYTES) misuse(`${path}: ${inEnglish(fileTooLarge(true))}`)
    const content = await readFile(path).catch((error: unknown) =>
      misuse(`Cannot read ${path} (${codeOf(error)})`),
    )
    return { file: new Blob([content]), alt_text: alt[at] }
  }
  return Promise.all(image.map(read))
}

async function textToPost(words: string[]): Promise<string> {
  const argument = words.join(' ')
  const fromInput = words.length === 0 || argument === '-'
  if (fromInput && process.stdin.isTTY) note('Type the chirp, then Ctrl-D on a new line')
  const text = fromInput ? (await readInput()).trimEnd() : argument
  if (isBlank(text)) misuse('There is no text to post')
  return text
}

clientCommand('follow', 'add a member’s chirps to your timeline', [
  'chirpy follow @ada',
  'chirpy follow ada --undo',
])
  .argument('<handle>')
  .option('--undo', 'stop following them')
  .action(async (name: string, flags: ClientFlags & { undo?: boolean }) => {
    const { users } = connectAsMember(flags)
    const { id, handle } = await users.byHandle(name)
    await (flags.undo ? users.unfollow(id) : users.follow(id))
    const sentence = `You ${flags.undo ? 'no longer follow' : 'follow'} @${handle}`
    printResult(flags, { id, handle, following: !flags.undo }, sentence)
  })

clientCommand('delete', 'delete one of your chirps', ['chirpy delete 7'])
  .argument('<id>', 'the chirp’s number', wholeNumber())
  .action(async (id: number, flags: ClientFlags) => {
    await connectAsMember(flags).chirps.delete(id)
    printResult(flags, { id, deleted: true }, `Deleted chirp ${id}`)
  })
