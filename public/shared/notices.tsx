import { signal } from '@preact/signals'
import type { VNode } from 'preact'
import { useEffect, useReducer } from 'preact/hooks'
import type { Retry, RetryOptions } from '../../client/index.js'
import { reasonFor } from './failure.js'
import { rich } from './words.js'

const TOAST_MS = 6000

const message = signal('')
let messageTimer: number | undefined

export function toast(text: string): void {
  message.value = text
  clearTimeout(messageTimer)
  messageTimer = setTimeout(() => (message.value = ''), TOAST_MS)
}

const wait = signal<{ reason: string; until: number }>()

function beginCountdown(retry: Retry): void {
  const until = Date.now() + retry.wait
  if (until > (wait.value?.until ?? 0)) wait.value = { reason: reasonFor(retry.cause), until }
}

export function endCountdown(): void {
  wait.value = undefined
}

/** Client settings that sit out a per-minute limit or a restart, and say so on the page. */
export const patiently: RetryOptions = {
  attempts: 8,
  maxWait: 65_000,
  retryDropped: true,
  onRetry: beginCountdown,
}

export function Notices(): VNode {
  const text = message.value
  const waiting = wait.value
  return (
    <div class="notices" role="status">
      {waiting && <Countdown {...waiting} />}
      {text && <p class="notice">{text}</p>}
    </div>
  )
}

function Countdown({ reason, until }: { reason: string; until: number }) {
  const [, tick] = useReducer<number, void>((count) => count + 1, 0)
  useEffect(() => {
    const timer = setInterval(() => (Date.now() < until ? tick() : endCountdown()), 200)
    return () => clearInterval(timer)
  }, [until])
  // A screen reader hears of the wait once, not every second.
  return (
    <p class="notice waiting">
      {reason}{' '}
      {rich('Trying again <wait>in {seconds, number} s</wait>.', {
        seconds: Math.max(1, Math.ceil((until - Date.now()) / 1000)),
        wait: (it) => <span aria-hidden="true">{it}</span>,
      })}
    </p>
  )
}
