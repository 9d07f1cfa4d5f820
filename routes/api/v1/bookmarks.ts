import { bookmarks } from '../me/bookmarks.js'
import { sameAs, statusList } from './_declaring.js'

export const bookmarkedStatuses = statusList(sameAs(bookmarks, 'One’s bookmarks', 'read:bookmarks'))
