import { plugin } from './plugin.js'

declare module 'fastify' {
  interface FastifyInstance {
    /** Tells the caches to empty themselves once they have all gone unused for a while. */
    idle: { noteActivity(): void; onIdle(listener: () => void): void }
  }
}

const IDLE_MS = 25_000

export default plugin('idle', [], async (app) => {
  const listeners: (() => void)[] = []
  const timer = setTimeout(() => listeners.forEach((listener) => listener()), IDLE_MS).unref()
  app.decorate('idle', {
    noteActivity: () => void timer.refresh(),
    onIdle: (listener) => void listeners.push(listener),
  })
  app.addHook('onClose', async () => clearTimeout(timer))
})
