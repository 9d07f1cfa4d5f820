import { Type, type Static } from 'typebox'
import { AvatarUpload } from '../../../../model/media.js'
import { UserChanges } from '../../../../model/users.js'
import uploads, { UPLOAD } from '../../../../plugins/http/media/uploads.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { showOwnAccount } from '../../../../plugins/mastodon/accounts.js'
import { CredentialAccount } from '../../../../plugins/mastodon/entities.js'
import { nest } from '../../../../plugins/mastodon/parameters.js'
import { cannot, Switch } from '../../../../plugins/mastodon/routes.js'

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
function unsupported({ source, ...changes }: Static<typeof Changes>): string | undefined {
  const asked = {
    'header pictures': changes.header,
    'locked accounts': changes.locked,
    'mark for bots': changes.bot,
    'unlisted accounts': changes.discoverable === false,
    'hidden followers': changes.hide_collections,
    'visibility but public': source?.privacy && source.privacy !== 'public',
    'default of sensitive': source?.sensitive,
    'profile fields': changes.fields_attributes?.some(({ name, value }) => name || value),
  }
  return Object.entries(asked).find(([, isAsked]) => isAsked)?.[0]
}

export default (async (app) => {
  await app.register(uploads)

  app.patch('/update_credentials', {
    config: { ...UPLOAD, grant: 'write:accounts', form: { file: 'avatar', toBody: nest } },
    schema: {
      summary: 'Change one’s name, bio or avatar',
      consumes: ['multipart/form-data'],
      body: Changes,
      response: { 200: CredentialAccount },
    },
    handler: async (request) => {
      const { display_name, note: bio } = request.body
      const refused = unsupported(request.body)
      if (refused) throw cannot(`This site has no ${refused}`)
      // A web form sends an empty file if none was chosen.
      if (request.upload?.head) await app.pictures.setAvatar(request, request.upload)
      if (display_name !== undefined || bio !== undefined)
        await app.accounts.describe(request, { display_name, bio })
      return showOwnAccount(request)
    },
  })
}) satisfies Routes
