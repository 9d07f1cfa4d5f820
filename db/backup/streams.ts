// Going through more than memory holds.
/** How many files are on their way at once. */
const AT_ONCE = 4

export async function drain(chunks: AsyncIterable<unknown>): Promise<void> {
  for await (const chunk of chunks) void chunk
}

/** Works on a few items at a time, and gives the results in order. */
export async function* inParallel<Item, Result>(
  items: AsyncIterable<Item> | Iterable<Item>,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const running: Promise<Result>[] = []
  try {
    for await (const item of items) {
      const result = work(item)
      // It is awaited in its turn, unless an earlier one fails.
      result.catch(() => undefined)
      if (running.push(result) === AT_ONCE) yield await (running.shift() as Promise<Result>)
    }
    for (const result of running) yield await result
  } finally {
    // So that nothing is still being written when the caller clears up.
    await Promise.allSettled(running)
  }
}

export const eachInParallel = <Item>(
  items: Item[],
  work: (item: Item) => Promise<unknown>,
): Promise<void> => drain(inParallel(items, work))
