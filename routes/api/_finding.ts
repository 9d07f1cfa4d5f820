// What a path's id names, or else a 404.
import type { Db } from '../../db/connection/handle.js'
import { findAccount, findShownAccount, type Account } from '../../db/queries/accounts/users.js'
import { findChirp } from '../../db/queries/chirps/reading.js'
import type { Chirp } from '../../model/chirps.js'
import type { Viewer } from '../../model/viewer.js'
import { found } from '../../plugins/http/errors/http-error.js'

export const requireChirp = async (db: Db, viewer: Viewer, id: number): Promise<Chirp> =>
  found('Chirp not found', await findChirp(db, viewer, id))

export const requireAccount = async (db: Db, id: number): Promise<Account> =>
  found('User not found', await findAccount(db, id))

export const requireShownAccount = async (db: Db, viewer: Viewer, id: number): Promise<Account> =>
  found('User not found', await findShownAccount(db, viewer, id))
