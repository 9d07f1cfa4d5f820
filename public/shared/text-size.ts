import { keptSignal } from './storage.js'

/** As a share of the browser's own size, so that its setting still counts. */
export type TextSize = '87.5%' | '100%' | '125%' | '150%'

export const TEXT_SIZE_KEY = 'chirpy.text-size'
export const textSize = keptSignal<TextSize>(TEXT_SIZE_KEY, '100%')

textSize.subscribe((size) => (document.documentElement.style.fontSize = size))
