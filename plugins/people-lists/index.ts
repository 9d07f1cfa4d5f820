// A small file can take minutes and gigabytes to read, so a list is read in a process of its own.
import { SIZES } from '../../machine.js'
import { phrase } from '../../model/words.js'
import { invalid } from '../http/errors/http-error.js'
import { CappedProcesses } from '../runtime/capped-processes.js'
import type { Order } from './read.js'
import type { Answer } from './reader-process.js'
import type { List } from './table.js'

const readers = new CappedProcesses<Order, Answer>('plugins/people-lists/reader-process.js', {
  patienceMs: 20_000,
  mostMb: Math.min(300, SIZES.decoderMb),
})

/** It refuses with what to do. */
export async function readList(order: Order): Promise<List> {
  const answer = await readers.run(order)
  if (typeof answer === 'string') {
    const message =
      answer === 'too-slow'
        ? phrase('That list takes too long to read. Save only its names and addresses, as CSV')
        : phrase(
            'That list takes too much memory to read. Save only its names and addresses, as CSV',
          )
    throw invalid(message, 'invalid_list')
  }
  if ('problem' in answer) throw invalid(answer.problem, answer.code)
  return answer
}
