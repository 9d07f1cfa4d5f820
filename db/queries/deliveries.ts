import { canBeInAudiences, type Viewer } from '../../model/viewer.js'

/** Something that is made once, and goes to many readers of a stream. */
export interface Addressed {
  /** Without these, it is for all. */
  readerIds?: Iterable<number>
  /** It is about an audience, and so not for a stranger or a confined token. */
  isSecret?: boolean
}

/** Gives a way to look up what a reader is due, with what is for all first. */
export function sortOut<Item extends Addressed>(items: Item[]): (reader: Viewer) => Item[] {
  const forAll = items.filter((item) => !item.readerIds)
  const byReader = new Map<number | undefined, Item[]>()
  for (const item of items) {
    for (const id of item.readerIds ?? []) {
      const own = byReader.get(id) ?? [...forAll]
      byReader.set(id, own)
      own.push(item)
    }
  }
  return (reader) => {
    const due = byReader.get(reader.id) ?? forAll
    return canBeInAudiences(reader) ? due : due.filter((item) => !item.isSecret)
  }
}
