// Limits on what members type and keep. No imports, so that the web app can bundle them.

/** An id as text, short enough to be a safe integer. */
export const ID_TEXT = /^[1-9]\d{0,14}$/
/** The `@` is dropped. */
export const HANDLE_PATTERN = '^@?[A-Za-z0-9_]{1,30}$'
export const MAX_EMAIL_LENGTH = 254
export const MAX_PASSWORD_LENGTH = 256
export const MAX_DISPLAY_NAME_LENGTH = 50
export const MAX_BIO_LENGTH = 300
/** The most that a site can allow. */
export const MAX_CHIRP_LENGTH = 5000
export const MAX_WARNING_LENGTH = 100
export const MAX_SEARCH_LENGTH = 200
export const MAX_REASON_LENGTH = 1000
export const MAX_TITLE_LENGTH = 100
export const MAX_ALT_TEXT_LENGTH = 1500
export const MAX_URL_LENGTH = 2000
export const MAX_TOKEN_NAME_LENGTH = 60
export const MAX_SITE_NAME_LENGTH = 60
export const MAX_DESCRIPTION_LENGTH = 500
export const MAX_SITE_RULES_LENGTH = 5000

export const MAX_REACTION_KINDS = 20
export const MAX_POLL_OPTIONS = 10
export const MAX_OPTION_LENGTH = 100
export const POLL_SECONDS = { least: 300, usual: 86_400, most: 31 * 86_400 }
/** Of one group, or of the whole site. */
export const MAX_HOOKS = 50
/** Of the text that one message to a webhook comes to. Slack itself keeps 40,000. */
export const MAX_HOOK_TEXT_LENGTH = 50_000

export const MAX_PICTURES = 4
export const MAX_DOCUMENTS = 4
export const MAX_FILE_NAME_LENGTH = 255
export const MAX_UPLOAD_BYTES = 20 * 2 ** 20
/** A phone's largest photographs are 25 to 50 MB. */
export const MAX_JPEG_BYTES = 64 * 2 ** 20
export const MAX_VIDEO_BYTES = 200 * 2 ** 20
/** Of the still that comes with a video. */
export const MAX_THUMBNAIL_BYTES = 4 * 2 ** 20
/** Counting every frame. */
export const MAX_PIXELS = 100_000_000
/** A JPEG can be shrunk as it is decoded. */
export const MAX_JPEG_PIXELS = 250_000_000
/** Enough for 200 MB at 60 kB a second. */
export const UPLOAD_SECONDS = 3600

/** An Idempotency-Key is kept for a day, or if it begins with this for as long as a device can stay logged in offline. */
export const LASTING_KEY = 'lasting-'

export const MAX_SESSIONS = 100
export const MAX_API_TOKENS = 50
/** Apps that have registered and that no member has let in. */
export const MAX_UNUSED_APPS = 10_000
export const MAX_FOLLOWS = 5000
export const MAX_MUTES = 5000
export const MAX_BLOCKS = 5000
export const MAX_PINS = 5
export const MAX_EDITS = 100
export const MAX_UNREAD = 10_000
export const MAX_ANCESTORS = 50
/** How long after its case is closed a report keeps what was reported. */
export const EVIDENCE_DAYS = 90
/** Of all reported pictures and videos together. */
export const MAX_EVIDENCE_BYTES = 2 ** 30
export const HANDLE_HOLD_DAYS = 30
/** Or one member could keep any number of handles from the rest. */
export const MAX_HELD_HANDLES = 10
export const MAX_INVITATION_USES = 10_000
export const MAX_INVITATION_DAYS = 365
/** In one import. */
export const MAX_INVITEES = 10_000
export const MAX_LIST_BYTES = 8 * 2 ** 20
export const MAX_INVITATIONS = 50_000
export const MAX_ANNOUNCEMENTS = 10
export const MAX_NOTICES = 50
export const MAX_HOME_UNREAD = 1000
export const MAX_SUSPENSION_SECONDS = 366 * 86_400

export const MAX_GROUP_NAME_LENGTH = 60
/** That a member is in. */
export const MAX_GROUPS = 200
/** To one group, unanswered. */
export const MAX_GROUP_INVITATIONS = 1000
/** A member who is in this many can start no more. */
export const MAX_CONVERSATIONS = 2000
/** With whoever starts it. */
export const MAX_IN_CONVERSATION = 20
/** Of one group or conversation. */
export const MAX_AUDIENCE_UNREAD = 100

/** The most that an event may have. */
export const OCCASION = { title: 100, place: 200, capacity: 100_000, guests: 20, answers: 5000 }
