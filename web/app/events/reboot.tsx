import { Play, Power, Save } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { Task } from '../../../protocol/api/tasks.ts';
import type { HostProps } from '../props.ts';
import { request } from '../request.ts';
import { Button } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Panel } from '../ui/panel.tsx';
import { Progress } from '../ui/progress.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { useRequest } from '../use-request.tsx';

const ASK_AGAIN_MS = 500;

const STOPS = {
  save: { action: 'Save all', message: 'Each carries on where it was when it is brought back.' },
  shutdown: {
    action: 'Shut down all',
    message:
      'Guests may close programs that have unsaved work. One that is still on after two minutes is saved.',
  },
} as const;

export function RebootPanel({ host: { id: host, name } }: HostProps) {
  const { busy, alert, run } = useAttempt();
  const [task, setTask] = useState<Task>();
  const waiting = useRequest('GET /api/hosts/:host/bring-back', { host }, busy).value ?? [];

  const follow = (begin: () => Promise<Task>) =>
    run(async () => {
      let task = await begin();
      while (task.status === 'running') {
        setTask(task);
        await new Promise((resolve) => setTimeout(resolve, ASK_AGAIN_MS));
        task = await request('GET /api/tasks/:task', { task: task.id });
      }
      if (task.error) throw task.error;
    }).then(() => setTask(undefined));

  async function stopAll(action: keyof typeof STOPS) {
    if (await confirm({ title: `Stop every VM on “${name}”?`, ...STOPS[action] }))
      await follow(() => request('POST /api/hosts/:host/stop-all', { host, body: { action } }));
  }

  return (
    <Panel title="Before and after a reboot">
      <p class="muted">
        {waiting.length > 0
          ? `To be brought back: ${waiting.map((vm) => vm.name).join(', ')}.`
          : 'Stop every VM that runs, and bring the same ones back afterwards.'}
      </p>
      <div class="row panel-heading">
        <Button icon={Save} disabled={busy} onClick={() => stopAll('save')}>
          Save all…
        </Button>
        <Button icon={Power} disabled={busy} onClick={() => stopAll('shutdown')}>
          Shut down all…
        </Button>
        {waiting.length > 0 && (
          <Button
            variant="primary"
            icon={Play}
            disabled={busy}
            onClick={() => follow(() => request('POST /api/hosts/:host/bring-back', { host }))}
          >
            Bring back
          </Button>
        )}
      </div>
      {task && <Progress label={task.label} percent={task.percent} />}
      {alert}
    </Panel>
  );
}
