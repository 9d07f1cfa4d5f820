import { removeAvatar, setAvatarUrl } from '../../../db/queries/media/media.js'
import { AvatarUpload } from '../../../model/media.js'
import { User } from '../../../model/users.js'
import { found, invalidToken } from '../../../plugins/http/errors/http-error.js'
import { operation } from '../../../plugins/operations/operation.js'
import { storeUpload } from '../../../plugins/pictures/storage.js'
import { uploadPicture } from '../media.js'

export const setAvatar = operation({
  method: 'PUT',
  summary: 'Set one’s avatar, which is cut to a square',
  access: 'member',
  upload: true,
  sharesLimitsWith: uploadPicture,
  body: AvatarUpload,
  reply: User,
  async run({ db, member, upload, server }) {
    const made = await server.pictures.make(member.id, upload, 'avatar')
    return db.transaction(async (tx) => {
      if (!(await removeAvatar(tx, member.id))) throw invalidToken
      const { url } = await storeUpload(server, tx, made)
      return found('User not found', await setAvatarUrl(tx, member.id, url))
    })
  },
})

export const dropAvatar = operation({
  method: 'DELETE',
  summary: 'Remove one’s avatar',
  access: 'member',
  run: ({ db, member }) => db.transaction((tx) => removeAvatar(tx, member.id)),
})
