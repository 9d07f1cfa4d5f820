// Fields are named as the API names them, so that a row needs no renaming on its way out.
export * from './accounts.js'
export * from './apps.js'
export * from './chirps.js'
export * from './images.js'
export * from './media.js'
export * from './moderation.js'
export * from './notifications.js'
export * from './site.js'
