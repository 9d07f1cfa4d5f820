import { runParts } from './rig.js'
import { againstBaselines, costs } from './speed/against-baselines.js'
import { againstCommit, footprintAgainstCommit } from './speed/against-commit.js'
import { soak, streams } from './speed/footprint.js'
import { mastodon } from './speed/mastodon.js'
import { scale } from './speed/scale.js'

const usual = {
  commit: againstCommit,
  restart: footprintAgainstCommit,
  baselines: againstBaselines,
  mastodon,
  costs,
  scale,
  streams,
}

await runParts({ ...usual, soak }, Object.keys(usual))
