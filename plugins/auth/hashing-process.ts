// The program that `Hasher` starts. It ends when its parent disconnects or dies.
import * as argon2 from 'argon2'
import { messageOf } from '../../model/problem.js'

export type Job =
  | { kind: 'hash'; password: string; cost: argon2.Options }
  | { kind: 'argon2' | 'bcrypt'; password: string; hash: string }

export type Answer = { id: number } & ({ result: string | boolean } | { error: string })

async function work(job: Job): Promise<string | boolean> {
  if (job.kind === 'hash') return argon2.hash(job.password, job.cost)
  if (job.kind === 'argon2') return argon2.verify(job.hash, job.password)
  return (await import('bcrypt')).compare(job.password, job.hash)
}

process.on('message', ({ id, job }: { id: number; job: Job }) => {
  const answer = (it: Answer): unknown => process.send?.(it)
  work(job).then(
    (result) => answer({ id, result }),
    (error) => answer({ id, error: messageOf(error) }),
  )
})

// An ordinary exit would first finish every hash that is queued, for a parent that has gone.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'))
