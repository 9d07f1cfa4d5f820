import { setTimeout as sleep } from 'node:timers/promises'

export type InTurn = <Result>(work: () => Result | Promise<Result>) => Promise<Result>

/** Runs work one piece at a time, in the order given, resting between. Its callers bound the queue. */
export function takingTurns(restMs = 0): InTurn {
  let turn: Promise<unknown> = Promise.resolve()
  return (work) => {
    const result = turn.then(work)
    turn = result.catch(() => undefined).then(() => (restMs > 0 ? sleep(restMs) : undefined))
    return result
  }
}
