export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP']

/** A repeated signal changes nothing: npm passes on a Ctrl-C that this process has already had. */
export const untilSignalled = (): Promise<unknown> =>
  new Promise((resolve) => STOP_SIGNALS.forEach((signal) => process.on(signal, resolve)))
