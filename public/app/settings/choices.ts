import type { UserChanges } from '../../../model/users.js'
import { useTask } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { api } from '../session.js'
import { patchMember } from '../store/store.js'

/** For a setting that is saved as soon as it is chosen. */
export function useSaveChoice(): (changes: UserChanges) => void {
  const [, run] = useTask(toast)
  return (changes) =>
    run(async () => (patchMember(await api.me.update(changes)), toast('It is saved.')))
}
