/** Where a long job has got to. A step of unknown length has no `total`. */
export interface Progress {
  step: string
  done?: number
  total?: number
}

export type OnProgress = (progress: Progress) => void
