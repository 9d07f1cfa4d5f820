// The methods of a visitor's or a member's client, by subject. Their types come from the operations that they name.
import type { NewChirp } from '../model/chirps.js'
import type { UserChanges } from '../model/users.js'
import { newIdempotencyKey } from './repeat-keys.js'
import type { CallOptions } from './retrying-fetch.js'
import { ONCE, REPEATABLE, type Verbs } from './verbs.js'

export interface PostOptions extends CallOptions {
  /** Pass the same key to repeat a post that may have failed. By default each call draws one. */
  idempotencyKey?: string
}

export const memberApi = ({ plain, withInput, withField, upload, paged, text }: Verbs) => ({
  chirps: {
    // Without a limit this route sends every chirp there is.
    list: paged('GET /api/chirps', { limit: 50 }),
    timeline: paged('GET /api/timeline'),
    /** The timeline with reposts, or everyone's chirps, as the site has chosen. */
    home: paged('GET /api/home'),
    marker: plain('GET /api/home/marker'),
    /** Takes the id of the newest entry read on Home. */
    moveMarker: withField('PUT /api/home/marker', 'last_read_id'),
    mentions: paged('GET /api/mentions'),
    search: paged('GET /api/search'),
    replies: paged('GET /api/chirps/:id/replies'),
    /** One page. Pass its `next_after` as `after` for the next. */
    thread: withInput('GET /api/chirps/:id/thread'),
    get: plain('GET /api/chirps/:id'),
    /** Up to 100, less any that are gone or muted. */
    getMany: (ids: number[], options?: CallOptions) =>
      withField('GET /api/chirps/by-id', 'ids')(ids.join(), options),
    history: plain('GET /api/chirps/:id/history'),
    likes: paged('GET /api/chirps/:id/likes'),
    reposts: paged('GET /api/chirps/:id/reposts'),
    /** Takes the start of a tag. */
    tags: withField('GET /api/tags', 'q'),
    post: (
      chirp: NewChirp,
      { idempotencyKey = newIdempotencyKey(), ...options }: PostOptions = {},
    ) =>
      withInput('POST /api/chirps', { headers: { 'idempotency-key': idempotencyKey } })(
        chirp,
        options,
      ),
    edit: withInput('PUT /api/chirps/:id'),
    /** Takes places in the poll's `options`, from 0. */
    vote: withField('PUT /api/chirps/:id/vote', 'choices'),
    unvote: plain('DELETE /api/chirps/:id/vote'),
    votes: paged('GET /api/chirps/:id/votes'),
    react: plain('PUT /api/chirps/:id/reactions/:emoji'),
    unreact: plain('DELETE /api/chirps/:id/reactions/:emoji'),
    /** Who has reacted with that emoji. */
    reactions: paged('GET /api/chirps/:id/reactions/:emoji'),
    removeCard: plain('DELETE /api/chirps/:id/card'),
    delete: plain('DELETE /api/chirps/:id', ONCE),
    like: plain('PUT /api/chirps/:id/like'),
    unlike: plain('DELETE /api/chirps/:id/like'),
    repost: plain('PUT /api/chirps/:id/repost'),
    unrepost: plain('DELETE /api/chirps/:id/repost'),
    bookmark: plain('PUT /api/chirps/:id/bookmark'),
    unbookmark: plain('DELETE /api/chirps/:id/bookmark'),
    pin: plain('PUT /api/chirps/:id/pin'),
    unpin: plain('DELETE /api/chirps/:id/pin'),
    /** These three are for the pins of the site, or of a group. */
    keep: plain('PUT /api/chirps/:id/keep'),
    unkeep: plain('DELETE /api/chirps/:id/keep'),
    pinned: paged('GET /api/pinned'),
    /** These four are for the whole thread that the chirp is in. */
    silence: plain('PUT /api/chirps/:id/silence'),
    unsilence: plain('DELETE /api/chirps/:id/silence'),
    follow: plain('PUT /api/chirps/:id/follow'),
    unfollow: plain('DELETE /api/chirps/:id/follow'),
  },

  /** Each id is that of an event's chirp. */
  events: {
    list: paged('GET /api/events'),
    answer: withInput('PUT /api/chirps/:id/rsvp'),
    withdraw: plain('DELETE /api/chirps/:id/rsvp'),
    answers: paged('GET /api/chirps/:id/rsvps'),
    csv: text('GET /api/chirps/:id/rsvps.csv'),
    ics: text('GET /api/chirps/:id/event.ics'),
    copy: withField('POST /api/chirps/:id/copy', 'starts_at'),
    newCalendar: plain('POST /api/me/calendar'),
    endCalendar: plain('DELETE /api/me/calendar'),
  },

  groups: {
    list: paged('GET /api/groups'),
    get: plain('GET /api/groups/:id'),
    create: withInput('POST /api/groups'),
    update: withInput('PUT /api/groups/:id'),
    delete: plain('DELETE /api/groups/:id', ONCE),
    chirps: paged('GET /api/groups/:id/chirps'),
    /** Marks it as read, up to that chirp or wholly. */
    read: withField('POST /api/groups/:id/read', 'up_to_id', REPEATABLE),
    members: paged('GET /api/groups/:id/members'),
    /** One's own. */
    invitations: paged('GET /api/me/invitations'),
    /** With one's own id it joins, or accepts an invitation. It only invites someone who would refuse one's message. */
    putMember: withInput('PUT /api/groups/:id/members/:user_id'),
    /** It also declines or withdraws an invitation. */
    removeMember: plain('DELETE /api/groups/:id/members/:user_id'),
  },

  conversations: {
    list: paged('GET /api/conversations'),
    get: plain('GET /api/conversations/:id'),
    /** Takes the others' ids. The same people give the same conversation. */
    open: withField('POST /api/conversations', 'member_ids', REPEATABLE),
    chirps: paged('GET /api/conversations/:id/chirps'),
    read: withField('POST /api/conversations/:id/read', 'up_to_id', REPEATABLE),
    unread: plain('GET /api/conversations/unread'),
    setMuted: withField('PUT /api/conversations/:id', 'muted'),
    leave: plain('DELETE /api/conversations/:id', ONCE),
  },

  users: {
    list: paged('GET /api/users'),
    staff: plain('GET /api/staff'),
    get: plain('GET /api/users/:id'),
    byHandle: plain('GET /api/users/by-handle/:handle'),
    pins: plain('GET /api/users/:id/pins'),
    /** Their chirps and reposts. */
    timeline: paged('GET /api/users/:id/timeline'),
    followers: paged('GET /api/users/:id/followers'),
    following: paged('GET /api/users/:id/following'),
    feed: text('GET /api/users/:id/feed.atom'),
    follow: plain('PUT /api/users/:id/follow'),
    unfollow: plain('DELETE /api/users/:id/follow'),
    mute: plain('PUT /api/users/:id/mute'),
    unmute: plain('DELETE /api/users/:id/mute'),
    block: plain('PUT /api/users/:id/block'),
    unblock: plain('DELETE /api/users/:id/block'),
  },

  security: {
    get: plain('GET /api/me/security'),
    askForReset: withField('POST /api/password-resets', 'email'),
    askForLoginLink: withField('POST /api/login-links', 'email'),
    resetPassword: withInput('PUT /api/password-resets', ONCE),
    /** Throws a 410 unless the link still works. */
    checkLink: withInput('POST /api/link-checks', REPEATABLE),
    askForConfirmation: plain('POST /api/email-confirmations'),
    /** These two take the token of a mailed link. */
    confirmEmail: withField('PUT /api/email-confirmations', 'token'),
    unsubscribe: (token: string, options?: CallOptions) =>
      plain('POST /api/unsubscribe', { query: { token } })(options),
    beginAuthenticator: withInput('POST /api/me/authenticator'),
    confirmAuthenticator: withField('PUT /api/me/authenticator', 'code', ONCE),
    removeAuthenticator: withInput('DELETE /api/me/authenticator', ONCE),
    replaceRecoveryCodes: withInput('POST /api/me/recovery-codes'),
    /** For browsers, with `cookie`: where to go to sign on. */
    beginSignOn: plain('POST /api/sso'),
    /** The same, and the provider asks which account to use. */
    chooseAccount: plain('POST /api/sso', { query: { choose_account: true } }),
    beginLink: withInput('POST /api/me/sso'),
    /** Takes the query that the provider came back with. */
    finishLink: withField('PUT /api/me/sso', 'query', ONCE),
    unlink: withInput('DELETE /api/me/sso', ONCE),
  },

  media: {
    /** The pictures in chirps. */
    list: paged('GET /api/media'),
    /** Its id can then go in a chirp's `media_ids`. */
    upload: upload('POST /api/media'),
    /** The chirps that have documents: site-wide, or in `group_id`. */
    listFiles: paged('GET /api/files'),
    /** For a document, whose id can then go in `file_ids`. A `File` has a name of its own. */
    uploadFile: (
      { file, name = (file as { name?: string }).name }: { file: Blob; name?: string },
      options?: CallOptions,
    ) => upload('POST /api/files')({ file, name }, options),
    describe: withField('PUT /api/media/:id', 'alt_text'),
  },

  notifications: {
    list: paged('GET /api/notifications'),
    unread: plain('GET /api/notifications/unread'),
    announcements: plain('GET /api/announcements'),
    /** Takes the announcement's id, and not its chirp's. */
    dismissAnnouncement: plain('POST /api/announcements/:id/dismiss', REPEATABLE),
    /** Marks the notification of this id, and all before it. */
    read: withField('POST /api/notifications/read', 'up_to_id', REPEATABLE),
    /** Marks the mentions and replies that these chirps are. Up to 200. */
    readChirps: withField('POST /api/notifications/read', 'chirp_ids', REPEATABLE),
  },

  /** The subscription of this session. */
  push: {
    get: plain('GET /api/me/push'),
    /** It also changes one. */
    subscribe: withInput('PUT /api/me/push'),
    unsubscribe: plain('DELETE /api/me/push'),
    test: plain('POST /api/me/push/test'),
  },

  hooks: {
    list: paged('GET /api/hooks'),
    create: withInput('POST /api/hooks'),
    revoke: plain('DELETE /api/hooks/:id', ONCE),
  },
})

export const accountApi = ({ plain, withInput, upload, paged }: Verbs, onDeleted: () => void) => ({
  get: plain('GET /api/me'),
  // A repeat would find that the current password is another.
  update: (changes: UserChanges, options?: CallOptions) =>
    withInput('PUT /api/users', { repeatable: changes.password === undefined })(changes, options),
  setAvatar: (file: Blob, options?: CallOptions) => upload('PUT /api/me/avatar')({ file }, options),
  removeAvatar: plain('DELETE /api/me/avatar'),
  /** Takes the account's password, if it has one. */
  delete: (password?: string, options?: CallOptions) =>
    withInput('DELETE /api/me', ONCE)({ password }, options).then(onDeleted),
  mutes: paged('GET /api/me/mutes'),
  blocks: paged('GET /api/me/blocks'),
  bookmarks: paged('GET /api/me/bookmarks'),
  suggestions: plain('GET /api/me/suggestions'),
  notices: paged('GET /api/me/notices'),
  dismissNotice: plain('DELETE /api/me/notices/:id'),
  /** For an administrator's browser. */
  openConsole: plain('POST /api/me/console', REPEATABLE),
  sessions: paged('GET /api/me/sessions'),
  endSession: plain('DELETE /api/me/sessions/:id', ONCE),
  tokens: paged('GET /api/me/tokens'),
  createToken: withInput('POST /api/me/tokens'),
  revokeToken: plain('DELETE /api/me/tokens/:id', ONCE),
  /** These two take the query of an app's request by OAuth. */
  consent: withInput('GET /api/me/consent'),
  decide: withInput('POST /api/me/consent'),
})

export const imagesApi = ({ plain, withInput, paged }: Verbs) => ({
  list: paged('GET /api/images.json'),
  post: withInput('POST /api/images.json'),
  delete: plain('DELETE /api/images/:id', ONCE),
})
