// scripts/build.js writes this module, from the files that it finds in this folder.
import type { RouteFiles } from '../plugins/http/routing/index.js'

declare const files: RouteFiles
export default files
