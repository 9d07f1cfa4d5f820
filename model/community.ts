// Members and chirps on their way into an empty database, from the seed or from an import.

export interface NewMember {
  id: number
  email: string
  handle: string
  password_hash: string | null
  display_name?: string
  bio?: string
  is_chirpy_red: boolean
  created_at: Date
}

export interface NewChirp {
  id: number
  author_id: number
  reply_to_id?: number
  group_id?: number
  body: string
  created_at: Date
}

export interface Community {
  members: NewMember[]
  /** Read once, in order of id. */
  chirps: Iterable<NewChirp>
  chirpCount: number
  /** Private ones, each owned by the first of its members. Their ids are among the chirps'. */
  groups?: { id: number; name: string; memberIds: number[] }[]
  follows?: Iterable<[userId: number, targetId: number]>
  likes?: Iterable<[userId: number, chirpId: number]>
  /** Their ids are among the chirps'. */
  reposts?: Iterable<[id: number, userId: number, chirpId: number, at: Date]>
  /** Chirps to be given a small picture each. */
  pictured?: number[]
  /** Gives members the notifications of all this, with the newest few unread. */
  notifies?: boolean
  /** The highest ids ever given out, which may have belonged to something since deleted. */
  lastIds: { users: number; chirps: number }
}
