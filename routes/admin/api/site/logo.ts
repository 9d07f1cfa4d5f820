import { Type } from 'typebox'
import { removeLogo, type NewMedia } from '../../../../db/queries/media/media.js'
import { removeValue, writeValue } from '../../../../db/queries/site/values.js'
import { AvatarUpload } from '../../../../model/media.js'
import { phrase } from '../../../../model/words.js'
import type { Context } from '../../../../plugins/operations/context.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { storeUpload } from '../../../../plugins/pictures/storage.js'
import { logged } from '../_log.js'

/** Without `made`, the site has no logo. */
const replaceLogo = (context: Context, made?: NewMedia): Promise<void> =>
  logged(context, async (tx, log) => {
    log(made ? phrase('{actor} set the site’s logo') : phrase('{actor} removed the site’s logo'))
    await (made ? writeValue(tx, 'logo_url', made.url) : removeValue(tx, 'logo_url'))
    await tx.announce('site')
    await removeLogo(tx)
    if (made) await storeUpload(context.server, tx, made)
  })

export const setLogo = operation({
  method: 'PUT',
  summary: 'Set the site’s logo',
  access: 'operator',
  upload: true,
  body: AvatarUpload,
  reply: Type.Object({ logo_url: Type.String() }),
  async run(context) {
    const made = await context.server.pictures.make(null, context.upload, 'logo')
    await replaceLogo(context, made)
    return { logo_url: made.url }
  },
})

export const dropLogo = operation({
  method: 'DELETE',
  summary: 'Remove it',
  access: 'operator',
  run: (context) => replaceLogo(context),
})
