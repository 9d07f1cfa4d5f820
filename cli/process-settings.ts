// What Node does by default that a server which runs for months cannot have.
import { setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net'
import { setFlagsFromString } from 'node:v8'

// After one burst, V8 may take a request's objects for long-lived, and from then on make them where only a
// full collection frees them. They keep every request alive, which costs a third of the server's speed.
setFlagsFromString('--no-allocation-site-pretenuring')

// Node gives each address of a host 250 ms, which a far one can exceed every time.
setDefaultAutoSelectFamilyAttemptTimeout(1500)

// The service's unit and every helper start from this path. A snap's and Homebrew's name a version that an update removes.
process.execPath = process.execPath
  .replace(/(\/snap\/[^/]+)\/x?\d+\//, '$1/current/')
  .replace(/\/Cellar\/([^/]+)\/[^/]+\//, '/opt/$1/')
