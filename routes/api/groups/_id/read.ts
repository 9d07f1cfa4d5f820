import { readRoute } from '../../../../plugins/http/audiences/routes.js'

export default readRoute('group')
