// The program that reads one list.
import type { Phrase } from '../../model/words.js'
import { answerOrders } from '../runtime/capped-child.js'
import { readList, type Order } from './read.js'
import { ListProblem, type List } from './table.js'

export type Answer = List | { problem: Phrase; code: string }

answerOrders((order: Order) =>
  readList(order).catch((error: unknown): Answer => {
    if (!(error instanceof ListProblem)) throw error
    return { problem: error.words, code: error.code }
  }),
)
