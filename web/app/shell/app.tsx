import { useEffect } from 'preact/hooks';
import { ConsolePage } from '../console-page/console-page.tsx';
import { machines, watchMachines } from '../machines/store.ts';
import { consoleHref, route } from '../routes.ts';
import { Confirmation } from '../ui/confirm.tsx';
import { Toasts } from '../ui/toast.tsx';

export function App() {
  useEffect(watchMachines, []);
  const { path, query } = route.value;
  const machine = machines.value?.get(path[1] ?? '');
  const monitor = Number(query.get('monitor') ?? 1);
  return (
    <>
      {machine ? (
        <ConsolePage key={`${monitor} ${machine.id}`} machine={machine} monitor={monitor} />
      ) : (
        [...(machines.value?.values() ?? [])].map(({ id, name }) => (
          <a key={id} href={consoleHref(id)}>
            {name}
          </a>
        ))
      )}
      <Confirmation />
      <Toasts />
    </>
  );
}
