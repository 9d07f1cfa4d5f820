import { Type, type Static } from 'typebox'
import { updateAccount } from '../../../../db/queries/accounts/names.js'
import { lockAccount } from '../../../../db/queries/accounts/users.js'
import { AvatarUpload } from '../../../../model/media.js'
import { UserChanges } from '../../../../model/users.js'
import { phrase, type Phrase } from '../../../../model/words.js'
import { invalidToken } from '../../../../plugins/http/errors/http-error.js'
import { showOwnAccount } from '../../../../plugins/mastodon/accounts.js'
import { CredentialAccount } from '../../../../plugins/mastodon/entities.js'
import { cannot, nest, Switch } from '../../../../plugins/mastodon/parameters.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { setAvatar } from '../../me/avatar.js'
import { tidyProfile } from '../../users.js'

const Text = Type.Optional(Type.String())
const Changes = Type.Object({
  display_name: UserChanges.properties.display_name,
  note: UserChanges.properties.bio,
  avatar: Type.Optional(AvatarUpload.properties.file),
  header: Text,
  locked: Switch,
  bot: Switch,
  discoverable: Switch,
  hide_collections: Switch,
  source: Type.Optional(Type.Object({ privacy: Text, sensitive: Switch })),
  fields_attributes: Type.Optional(Type.Array(Type.Object({ name: Text, value: Text }))),
})

/** Apps send the whole form, so only a value that differs from how things are here is refused. */
function unsupported({ source, ...changes }: Static<typeof Changes>): Phrase | undefined {
  const asked: [unknown, Phrase][] = [
    [changes.header, phrase('This site has no header pictures')],
    [changes.locked, phrase('This site has no locked accounts')],
    [changes.bot, phrase('This site has no mark for bots')],
    [changes.discoverable === false, phrase('This site has no unlisted accounts')],
    [changes.hide_collections, phrase('This site has no hidden followers')],
    [
      source?.privacy && source.privacy !== 'public',
      phrase('This site has no visibility but public'),
    ],
    [source?.sensitive, phrase('This site has no default of sensitive')],
    [
      changes.fields_attributes?.some(({ name, value }) => name || value),
      phrase('This site has no profile fields'),
    ],
  ]
  return asked.find(([isAsked]) => isAsked)?.[1]
}

/** It changes only what is for show, and so is open to a token, as Chirpy's own way to change an account is not. */
export const updateCredentials = operation({
  method: 'PATCH',
  summary: 'Change one’s name, bio or avatar',
  access: 'member',
  grant: 'write:accounts',
  upload: { file: 'avatar', toBody: nest },
  body: Changes,
  reply: CredentialAccount,
  async run(context, { display_name, note: bio, ...others }) {
    const refused = unsupported(others)
    if (refused) throw cannot(refused)
    // A web form sends an empty file if none was chosen.
    if (context.upload?.head) await context.call(setAvatar, {})
    if (display_name !== undefined || bio !== undefined)
      await context.db.transaction(async (tx) => {
        const before = await lockAccount(tx, context.member.id)
        if (!before) throw invalidToken
        await updateAccount(tx, before, tidyProfile({ display_name, bio }))
      })
    return showOwnAccount(context)
  },
})
