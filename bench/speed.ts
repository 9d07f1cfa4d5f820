import { runParts } from './rig.js'
import { againstBaselines, costs } from './speed/against-baselines.js'
import { restart, soak, streams } from './speed/footprint.js'
import { scale } from './speed/scale.js'

const usual = { baselines: againstBaselines, costs, scale, streams, restart }

await runParts({ ...usual, soak }, Object.keys(usual))
