import { chirpsRoute } from '../../../../plugins/http/audiences/routes.js'

export default chirpsRoute('conversation')
