import type { Chirp } from '../../../client/index.js'
import { goToLogIn } from '../paths.js'
import { api, member } from '../session.js'
import { answerToWrite, keepChirp } from '../store/store.js'

/** For a vote, a reaction or the like, to which the server gives the chirp as it now is. A visitor is sent to log in. */
export async function answerChirp(write: () => Promise<Chirp>): Promise<void> {
  if (!member.value) return goToLogIn()
  const answer = answerToWrite()
  keepChirp(await write(), answer)
}

export const setReaction = (id: number, emoji: string, isOn: boolean): Promise<void> =>
  answerChirp(() => api.chirps[isOn ? 'react' : 'unreact'](id, emoji))
