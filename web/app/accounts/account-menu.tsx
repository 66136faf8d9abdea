import { CircleUser, LogOut, UserCog } from 'lucide-preact';
import { useEffect } from 'preact/hooks';
import { machines } from '../machines/store.ts';
import { loadSession, session, signOut } from '../session.ts';
import { Menu, MenuItem, MenuNote } from '../ui/menu.tsx';
import { toastErrorOf } from '../ui/toast.tsx';

export function AccountMenu() {
  // A change of grants shows in the machines' permissions. An outage is reported by their list.
  const rights = new Set([...(machines.value?.values() ?? [])].map(({ permissions }) => String(permissions)));
  useEffect(() => void loadSession().catch(() => {}), [[...rights].join(';')]);

  // Someone who is signed in has opened a link with a wrong token.
  useEffect(() => {
    if (location.search)
      import('./sign-in-problem.ts').then(
        ({ toastProblem }) => toastProblem(),
        () => {},
      );
  }, []);

  const caller = session.value?.caller;
  if (!caller || caller.kind === 'other') return null;
  return (
    <Menu icon={CircleUser} label="Account">
      <MenuNote>Signed in as {caller.name}</MenuNote>
      {caller.kind === 'account' && (
        <MenuItem icon={UserCog} onSelect={() => location.assign('#/account')}>
          Your account
        </MenuItem>
      )}
      <MenuItem icon={LogOut} onSelect={() => signOut('DELETE /api/session').catch(toastErrorOf('sign out'))}>
        Sign out
      </MenuItem>
    </Menu>
  );
}
