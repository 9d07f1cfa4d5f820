// The older name of `trends/tags`, which some apps still ask for.
import { trendingTagsAt } from './trends/tags.js'

export default trendingTagsAt('/trends')
