import type { Routes } from '../../../plugins/http/routing/index.js'
import { mediaUpload } from '../../../plugins/mastodon/media.js'

export default (async (app) => await app.register(mediaUpload)) satisfies Routes
